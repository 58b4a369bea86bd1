// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/receiver.h"

#include "code/code_of.h"
#include "support/check.h"

#include <algorithm>
#include <cstdint>
#include <memory>
#include <mutex>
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
    receiver_settings settings{ {}, !code, { max_rounds } };
    if (code) {
        checked_tx_antennas(tx_antennas, code->block_length());
        settings.codes.push_back(code->definition());
    }
    for (const constellation::sptr& known : known_codes)
        settings.codes.push_back(packet_code_of(known));
    return settings;
}

receiver::receiver(std::unique_ptr<synchroniser> waveform,
                   const receiver_settings& settings,
                   receiver_hooks hooks)
    : d_hooks(std::move(hooks)),
      d_finder(std::move(waveform),
               shortest_design(settings),
               in_range("max_rounds", settings.decoding.max_rounds, 0, 100)),
      d_conditioner(d_finder.waveform().antennas(),
                    d_finder.waveform().tile_length(),
                    d_finder.waveform().oversampling(),
                    d_finder.waveform().impulse_length()),
      d_codes(settings.codes, settings.follow, d_finder.waveform().antennas()),
      d_pool(d_finder.waveform(),
             settings.decoding,
             [this](burst_job& job, bool is_given_up) { conclude(job, is_given_up); })
{
}

void receiver::push(const sample* const* in, int64_t offset, int count)
{
    int unread = 0;
    for (int done = 0; done < count;) {
        const conditioner::run run =
            d_conditioner.next_run(in, offset + done, count - done);
        if (!run.usable)
            interrupt();
        d_conditioner.take(in, offset + done, run);
        if (!run.usable)
            interrupt();
        done += run.count;
        unread += run.count;
        if (unread >= d_conditioner.most_unread() || done == count) {
            advance();
            unread = 0;
        }
    }
}

void receiver::mark_gap()
{
    interrupt();
    d_conditioner.restart();
}

void receiver::finish()
{
    for (int left = d_finder.waveform().flush_length(); left > 0;) {
        const conditioner::run silence{ std::min(left, d_conditioner.room_in_tile()),
                                        false };
        d_conditioner.take(nullptr, 0, silence);
        left -= silence.count;
    }
    mark_gap();
    drain();
}

packet_counts receiver::counts() const
{
    const std::lock_guard lock(d_counting);
    return d_counts;
}

void receiver::advance()
{
    const history& samples = d_conditioner.samples();
    while (const std::optional<burst_finder::found_burst> burst = d_finder.next(samples))
        take_up(*burst);
    d_pool.feed(samples, samples.end());
}

void receiver::take_up(const burst_finder::found_burst& burst)
{
    const history& samples = d_conditioner.samples();
    if (!burst.header) {
        count(&packet_counts::header_failures, burst.source.has_echoes());
        return;
    }
    d_pool.close(samples, burst.known_at);
    const burst_report& report = burst.source.report();
    const code_list& codes = d_codes.find(*burst.header, burst.shape);
    if (codes.empty()) {
        count(&packet_counts::code_mismatches, false, report.is_swapped);
        return;
    }
    burst_job& job = d_pool.open();
    job.start(burst.source, *burst.header, codes, d_finder.waveform().flush_length());
    job.is_reported = d_reporting;
    job.packet.time = d_hooks.clock ? d_hooks.clock(report.sample_offset) : std::nullopt;
    d_finder.expect_payload(samples, job.payload_end);
}

void receiver::interrupt()
{
    d_conditioner.flush();
    advance();
    const history& samples = d_conditioner.samples();
    d_pool.close(samples, samples.end());
    if (d_finder.restart(samples.end()))
        count(&packet_counts::interruptions);
}

void receiver::conclude(burst_job& job, bool is_given_up)
{
    if (is_given_up) {
        count(&packet_counts::overloads);
        return;
    }
    const received_packet& packet = job.packet;
    if (packet.crc_ok) {
        d_last_good = job.codes[job.tried];
        d_last_good_was_swapped = job.is_swapped;
    } else if (!job.report_failure(d_last_good.get(), d_last_good_was_swapped)) {
        count(&packet_counts::interruptions);
        return;
    }
    count(packet.crc_ok ? &packet_counts::packets_ok : &packet_counts::crc_failures,
          !packet.crc_ok && packet.has_echoes,
          packet.burst.is_swapped);
    d_hooks.packet(packet);
}

//! A burst counts as detected only with its outcome, so the counts always add up.
void receiver::count(counter outcome, bool has_echoes, bool is_swapped)
{
    const std::lock_guard lock(d_counting);
    ++d_counts.detections;
    ++(d_counts.*outcome);
    d_counts.echo_failures += has_echoes ? 1 : 0;
    d_counts.swapped_iq = d_counts.swapped_iq || is_swapped;
    if (d_hooks.counts)
        d_hooks.counts(d_counts);
}

} // namespace gr::gpsk
