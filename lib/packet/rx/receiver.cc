// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/receiver.h"

#include "code/code_of.h"
#include "support/check.h"

#include <algorithm>
#include <optional>
#include <utility>

namespace gr::gpsk {
namespace {

//! Its header is tried first, since a longer one could outlast a short burst.
design shortest_design(const receiver_settings& settings)
{
    design shortest = settings.follow ? design::alamouti : design::real8;
    for (const std::shared_ptr<const code>& c : settings.codes)
        shortest = std::min(shortest, c->shape);
    return shortest;
}

} // namespace

receiver_settings
receiver_settings_for(const constellation::sptr& code,
                      const std::vector<constellation::sptr>& known_codes,
                      int tx_antennas,
                      int max_rounds)
{
    receiver_settings settings{ {}, !code, max_rounds };
    if (code) {
        checked_tx_antennas(tx_antennas, code->block_length());
        settings.codes.push_back(code->definition());
    }
    for (const constellation::sptr& known : known_codes)
        settings.codes.push_back(code_of(known));
    return settings;
}

receiver::receiver(std::unique_ptr<synchroniser> waveform,
                   const receiver_settings& settings,
                   packet_handler handler)
    : d_synchroniser(std::move(waveform)),
      d_handler(std::move(handler)),
      d_front_end(d_synchroniser->antennas(),
                  d_synchroniser->tile_length(),
                  d_synchroniser->oversampling(),
                  d_synchroniser->impulse_length()),
      d_codes(settings.codes, settings.follow, d_synchroniser->antennas()),
      d_header_reader(*d_synchroniser, shortest_design(settings), settings.max_rounds),
      d_payloads(*d_synchroniser, settings.max_rounds, settings.has_worker),
      d_settled(-d_synchroniser->tile_length()) // the stream may start within a preamble
{
    d_synchroniser->restart(d_settled);
}

void receiver::set_reporting(bool reporting)
{
    deliver_decoded(true);
    d_payloads.set_reporting(reporting);
}

void receiver::push(const sample* const* in, int64_t offset, int count, bool more_follows)
{
    int unread = 0; // the search works best on long runs
    for (int done = 0; done < count;) {
        const front_end::run run = d_front_end.next_run(in, offset + done, count - done);
        if (!run.usable)
            interrupt();
        d_front_end.take(in, offset + done, run);
        if (!run.usable)
            interrupt();
        done += run.count;
        unread += run.count;
        if (d_front_end.revision_is_due() || unread >= d_front_end.most_unread() ||
            done == count) {
            advance(done < count || more_follows);
            unread = 0;
        }
        if (!d_front_end.revision_is_due())
            continue;
        if (const std::optional<int64_t> changed_from = d_front_end.revise())
            go_back(*changed_from);
    }
    deliver_decoded(!more_follows);
}

void receiver::mark_gap()
{
    interrupt();
    d_front_end.restart();
}

void receiver::finish()
{
    for (int left = d_synchroniser->flush_length(); left > 0;) {
        const front_end::run silence{ std::min(left, d_front_end.room_in_tile()), false };
        d_front_end.take(nullptr, 0, silence);
        left -= silence.count;
    }
    mark_gap();
}

void receiver::interrupt_payload()
{
    if (!d_in_payload)
        return;
    if (d_payloads.current().give_up()) {
        leave_payload();
        deliver(d_payloads.current().packet());
    } else {
        d_tally.conclude(&packet_counts::interruptions,
                         *std::exchange(d_in_payload, nullptr));
    }
}

void receiver::interrupt()
{
    d_front_end.flush();
    advance();
    deliver_decoded(true);
    interrupt_payload();
    if (d_in_header && d_header_is_counted)
        d_tally.conclude(&packet_counts::interruptions, *d_in_header);
    d_in_header = nullptr;
    d_settled = d_front_end.samples().end();
    d_synchroniser->restart(d_settled);
}

//! Reads again from a sample on, as the front end has changed what follows it.
void receiver::go_back(int64_t offset)
{
    deliver_decoded(true);
    // A change from the stream's first sample on also bears on a preamble before it.
    offset = offset > 0 ? std::max(offset, d_settled) : d_settled;
    if (const int64_t searched = d_synchroniser->searched(); offset >= searched) {
        d_synchroniser->restart(searched); // it has read ahead of that
        return;
    }
    int64_t resume = d_tally.withdraw_from(offset);
    const auto withdraw = [&](demodulator*& burst, bool is_counted) {
        if (burst && burst->preamble().first < offset) {
            // A preamble that was taken must not be found again by a sidelobe.
            resume = std::max(resume, burst->preamble().end);
        } else if (std::exchange(burst, nullptr) && is_counted) {
            d_tally.undetect();
        }
    };
    withdraw(d_in_header, d_header_is_counted);
    withdraw(d_in_payload, true);
    d_payload_end = std::min(d_payload_end, resume);
    d_synchroniser->restart(resume);
    advance();
}

void receiver::advance(bool may_wait)
{
    const history& samples = d_front_end.samples();
    while (d_in_header || (!waits_for_payload(may_wait) && start_next_header())) {
        if (!d_header_reader.read(samples))
            break;
        conclude_header();
    }
    read_payload(samples.end());
}

//! Decodes the payload ahead of the search if it is whole, and skips it if it is clean.
//! Any other counts only once the search has had its turn. Returns whether the search
//! should wait for the rest.
bool receiver::waits_for_payload(bool may_wait)
{
    if (!d_in_payload || !d_may_skip)
        return false;
    const history& samples = d_front_end.samples();
    payload_reader& reader = d_payloads.current();
    if (!reader.collect(samples, samples.end()))
        return may_wait &&
               samples.end() - d_synchroniser->searched() < d_front_end.most_lag();
    d_may_skip = false;
    deliver_decoded(true);
    if (reader.decode() && reader.packet().is_clean) {
        leave_payload();
        deliver(reader.packet());
        const sample_range preamble = reader.packet().preamble;
        const int64_t resume = d_payload_end - (preamble.end - preamble.first) / 2;
        if (resume > d_synchroniser->searched())
            d_synchroniser->restart(resume);
    }
    return false;
}

bool receiver::start_next_header()
{
    const history& samples = d_front_end.samples();
    while (const std::optional<sample_range> found = d_synchroniser->find(samples)) {
        read_payload((found->first + found->end) / 2);
        const bool in_payload = d_in_payload || found->first < d_payload_end;
        d_in_header = d_synchroniser->acquire(samples, in_payload, d_in_payload);
        d_sightings += in_payload ? 0 : 1;
        if (!d_in_header)
            continue;
        d_header_is_counted = !in_payload && d_in_header->is_certain();
        if (d_header_is_counted)
            d_tally.detect();
        d_header_reader.start(*d_in_header);
        return true;
    }
    return false;
}

void receiver::conclude_header()
{
    demodulator& burst = *std::exchange(d_in_header, nullptr);
    const std::optional<packet_header>& header = d_header_reader.header();
    // One of a foreign burst's many readings may pass the CRC, with no known version.
    if (!header || (!header->fec && !burst.is_certain())) {
        if (d_header_is_counted)
            d_tally.conclude(&packet_counts::header_failures, burst);
        return;
    }
    read_payload(burst.position());
    interrupt_payload();
    if (!d_header_is_counted)
        d_tally.detect();
    if (const demapper_list& codes = d_codes.find(*header, d_header_reader.shape());
        !codes.empty()) {
        deliver_decoded(codes.size() > 1); // several need to know d_last_good
        d_payloads.current().start(burst, *header, codes, d_last_good);
        // Skipping saves more than a worker could, as long as payloads are clean.
        d_may_skip =
            d_synchroniser->search_is_costly() && codes.size() == 1 && d_last_was_clean;
        d_in_payload = &burst;
    } else {
        d_tally.conclude(&packet_counts::code_mismatches, burst);
        d_settled = burst.position();
    }
}

void receiver::read_payload(int64_t end)
{
    payload_reader& reader = d_payloads.current();
    while (d_in_payload && reader.collect(d_front_end.samples(), end)) {
        if (d_payloads.has_worker() && reader.has_one_code()) {
            leave_payload();
            d_payloads.hand_over();
            if (d_payloads.is_full())
                deliver(*d_payloads.take(true));
        } else if (reader.decode()) {
            leave_payload();
            deliver(reader.packet());
        }
    }
}

void receiver::leave_payload()
{
    d_payload_end = std::exchange(d_in_payload, nullptr)->position();
}

void receiver::deliver(const received_packet& packet)
{
    d_tally.conclude(packet.crc_ok ? &packet_counts::packets_ok
                                   : &packet_counts::crc_failures,
                     packet.preamble,
                     packet.has_echoes);
    d_last_was_clean = packet.is_clean;
    if (packet.crc_ok) {
        d_settled = std::max(d_settled, packet.end);
        d_last_good = packet.payload_code;
    }
    d_handler(packet);
}

//! Delivers what the worker has finished, or waits for all that it has.
void receiver::deliver_decoded(bool all)
{
    while (const received_packet* const packet = d_payloads.take(all))
        deliver(*packet);
}

} // namespace gr::gpsk
