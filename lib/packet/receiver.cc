// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/receiver.h"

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
      d_payload_reader(*d_synchroniser, settings.max_rounds),
      d_settled(-d_synchroniser->tile_length()) // the stream may start within a preamble
{
    d_synchroniser->restart(d_settled);
}

void receiver::push(const sample* const* in, int64_t offset, int count)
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
            advance();
            unread = 0;
        }
        if (!d_front_end.revision_is_due())
            continue;
        if (const std::optional<int64_t> changed_from = d_front_end.revise())
            go_back(*changed_from);
    }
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
    if (const received_packet* const packet = d_payload_reader.give_up())
        conclude_payload(*packet);
    else
        d_tally.conclude(&packet_counts::interruptions,
                         *std::exchange(d_in_payload, nullptr));
}

void receiver::interrupt()
{
    d_front_end.flush();
    advance();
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

void receiver::advance()
{
    const history& samples = d_front_end.samples();
    while ((d_in_header || start_next_header()) && d_header_reader.read(samples))
        conclude_header();
    read_payload(samples.end());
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
    // Of the many readings of a foreign burst, one may pass the CRC with no known
    // version.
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
        d_payload_reader.start(burst, *header, codes);
        d_in_payload = &burst;
    } else {
        d_tally.conclude(&packet_counts::code_mismatches, burst);
        d_settled = burst.position();
    }
}

void receiver::read_payload(int64_t end)
{
    const received_packet* const packet =
        d_in_payload ? d_payload_reader.read(d_front_end.samples(), end) : nullptr;
    if (packet)
        conclude_payload(*packet);
}

void receiver::conclude_payload(const received_packet& packet)
{
    const demodulator& burst = *std::exchange(d_in_payload, nullptr);
    d_tally.conclude(
        packet.crc_ok ? &packet_counts::packets_ok : &packet_counts::crc_failures, burst);
    d_payload_end = burst.position();
    if (packet.crc_ok)
        d_settled = d_payload_end;
    d_handler(packet);
}

} // namespace gr::gpsk
