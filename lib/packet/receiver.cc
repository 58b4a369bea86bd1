// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/receiver.h"

#include "support/check.h"

namespace gr::gpsk {
namespace {

using state = packet_reader::state;

receiver_settings checked(receiver_settings settings, const code& c)
{
    checked_rx_antennas(settings.rx_antennas);
    checked_sps(settings.sps);
    settings.tx_antennas = checked_tx_antennas(settings.tx_antennas, c.block_length());
    return settings;
}

} // namespace

receiver::receiver(const std::shared_ptr<const code>& c,
                   const receiver_settings& settings,
                   packet_handler handler)
    : d_settings(checked(settings, *c)),
      d_handler(std::move(handler)),
      d_front_end(settings.rx_antennas, settings.sps),
      d_search(settings.rx_antennas, settings.sps, settings.max_carrier_offset),
      d_acquisition(settings.rx_antennas, d_settings.tx_antennas, settings.sps),
      d_current(std::make_unique<packet_reader>(
          c, settings.rx_antennas, settings.sps, settings.feedback)),
      d_trial(std::make_unique<packet_reader>(
          c, settings.rx_antennas, settings.sps, settings.feedback))
{
}

void receiver::assume(const synchronisation& truth)
{
    d_assumed = truth;
    d_searching = false;
}

void receiver::push(const sample* const* in, int64_t offset, int count)
{
    // The search works best on long runs, and the history holds three times this.
    const int most_unread = 768 * d_settings.sps;
    int unread = 0;
    for (int done = 0; done < count;) {
        const front_end::run run = d_front_end.next_run(in, offset + done, count - done);
        if (!run.usable)
            interrupt();
        d_front_end.take(in, offset + done, run);
        if (!run.usable)
            interrupt();
        done += run.count;
        unread += run.count;
        if (d_front_end.window_is_due() || unread >= most_unread || done == count) {
            advance();
            unread = 0;
        }
        if (!d_front_end.window_is_due())
            continue;
        if (const std::optional<int64_t> cleaned_from = d_front_end.look_for_tones())
            go_back(*cleaned_from);
    }
}

void receiver::mark_gap()
{
    interrupt();
    d_front_end.restart();
}

void receiver::finish()
{
    const int tail = (2 * format::pulse_reach + format::guard_length) * d_settings.sps;
    for (int left = tail; left > 0;) {
        const front_end::run silence{ std::min(left, d_front_end.room_in_tile()), false };
        d_front_end.take(nullptr, 0, silence);
        left -= silence.count;
    }
    mark_gap();
}

void receiver::interrupt()
{
    advance();
    const bool trial_was_cut = d_trial->now() == state::header && d_trial_counts;
    d_counts.interruptions +=
        (trial_was_cut ? 1 : 0) + (d_current->now() == state::payload ? 1 : 0);
    d_trial->stop();
    d_current->stop();
    d_settled = d_front_end.samples().end();
    d_search.restart(d_settled);
}

//! Reads again from a sample on, as a tone has been taken out of what follows it.
void receiver::go_back(int64_t offset)
{
    offset = std::max(offset, d_settled);
    if (offset >= d_search.searched())
        return;
    for (packet_reader* reader : { d_trial.get(), d_current.get() }) {
        if (reader->now() == state::idle || reader->first_sample() < offset ||
            !d_searching)
            continue;
        d_counts.detections -=
            reader == d_current.get() || d_trial_counts ? 1 : 0; // found anew
        reader->stop();
    }
    // A preamble that was taken must not be found again by a sidelobe.
    for (const packet_reader* reader : { d_trial.get(), d_current.get() })
        if (reader->now() != state::idle)
            offset = std::max(offset,
                              reader->first_sample() +
                                  format::preamble_length * d_settings.sps);
    d_payload_end = std::min(d_payload_end, offset);
    d_search.restart(offset);
    advance();
}

void receiver::advance()
{
    const history& samples = d_front_end.samples();
    while (d_trial->now() == state::header || start_next_header()) {
        if (d_trial->read_header(samples, samples.end()) == state::header)
            break;
        conclude_header();
    }
    read_payload(samples.end());
}

bool receiver::start_next_header()
{
    const history& samples = d_front_end.samples();
    if (!d_searching) {
        const int needed = 2 * format::preamble_length * d_settings.sps;
        if (!d_assumed || samples.end() < d_assumed->first_symbol.whole + needed)
            return false;
        d_acquisition.measure(samples, *d_assumed);
        d_trial->start(*d_assumed, d_acquisition.levels(), true, d_reporting);
        d_trial_counts = false;
        d_assumed.reset();
        return true;
    }
    while (const std::optional<candidate> found = d_search.next(samples)) {
        // The antennas all hear a payload, so within one they are worth only one.
        read_payload(found->first_symbol.whole +
                     format::preamble_length * d_settings.sps / 2);
        const bool in_payload = d_current->now() == state::payload ||
                                found->first_symbol.whole < d_payload_end;
        const double per_antenna = found->evidence / d_settings.rx_antennas;
        if (in_payload && per_antenna < evidence_threshold(1))
            continue;
        const synchronisation sync = d_acquisition.refine(samples, *found);
        d_acquisition.measure(samples, sync);
        if (!d_acquisition.is_significant(found->evidence))
            continue;
        d_trial_counts = !in_payload;
        d_counts.detections += d_trial_counts ? 1 : 0;
        d_trial->start(sync, d_acquisition.levels(), false, d_reporting);
        return true;
    }
    return false;
}

void receiver::conclude_header()
{
    if (d_trial->now() == state::bad_header) {
        d_counts.header_failures += d_trial_counts ? 1 : 0;
    } else {
        d_counts.detections += d_trial_counts ? 0 : 1;
        read_payload(d_trial->position());
        d_counts.interruptions += d_current->now() == state::payload ? 1 : 0;
        d_current->stop();
        if (d_trial->now() == state::foreign) {
            ++d_counts.code_mismatches;
            d_settled = d_trial->position();
        } else {
            std::swap(d_current, d_trial);
        }
    }
    d_trial->stop();
}

void receiver::read_payload(int64_t end)
{
    if (d_current->read_payload(d_front_end.samples(), end) != state::complete)
        return;
    const received_packet& packet = d_current->packet();
    ++(packet.crc_ok ? d_counts.packets_ok : d_counts.crc_failures);
    d_payload_end = d_current->position();
    if (packet.crc_ok)
        d_settled = d_payload_end;
    d_current->stop();
    d_handler(packet);
}

} // namespace gr::gpsk
