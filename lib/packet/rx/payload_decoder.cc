// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/payload_decoder.h"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <utility>

namespace gr::gpsk {

payload_decoder::payload_decoder(const synchroniser& waveform, int max_rounds)
    : d_max_rounds(max_rounds),
      d_may_be_swapped(waveform.hides_swapped_iq()),
      d_demodulator(waveform.make_demodulator()),
      d_section(waveform.antennas(), waveform.chains()),
      d_tones(waveform.tile_length())
{
}

payload_decoder::progress payload_decoder::work_on(burst_job& job,
                                                   int64_t end,
                                                   const std::function<bool()>& has_time)
{
    while (!job.has_every_code_failed()) {
        if (!read_chains(job, end))
            return progress::needs_samples;
        if (!job.codes[job.tried]->has_tables() && !has_time())
            return progress::needs_time;
        job.packet.crc_ok = try_code(job, has_time);
        if (job.packet.crc_ok) {
            job.report_as(job.tried);
            break;
        }
        job.has_had_first_pass = true;
        if (!has_time())
            return progress::needs_time;
        if (!std::exchange(job.is_mended, true) &&
            d_tones.mend(job.samples, job.span.first, std::min(job.wanted, end))) {
            job.rewind();
            continue;
        }
        ++job.tried;
        job.has_had_first_pass = job.is_mended = false;
    }
    return progress::settled;
}

bool payload_decoder::read_chains(burst_job& job, int64_t end)
{
    const int codewords =
        job.codes[job.tried]->codewords(payload_section(job.packet.header));
    d_demodulator->resume(job.chains.slots() > 0 ? job.bookmark : job.origin);
    const bool is_whole =
        collect(*d_demodulator, job.samples, end, codewords, job.chains, job.wanted);
    d_demodulator->save(job.bookmark);
    if (is_whole) {
        job.packet.burst = d_demodulator->report();
        job.packet.has_echoes = d_demodulator->has_echoes();
    }
    return is_whole;
}

bool payload_decoder::try_code(burst_job& job, const std::function<bool()>& has_time)
{
    received_packet& packet = job.packet;
    const section part = payload_section(packet.header);
    packet.payload.resize(part.byte_count);
    const std::function<bool()> is_right = [&packet] {
        const auto crc = payload_crc(packet.header, packet.payload.data());
        return std::equal(crc.rbegin(), crc.rend(), packet.payload.rbegin());
    };
    const std::function<bool(int)> may_go_on = [this, &has_time](int rounds) {
        return rounds < d_max_rounds && has_time();
    };
    const section_reader::task task{
        part, job.codes[job.tried]->demapper(), packet.payload.data(), is_right, may_go_on
    };
    const auto attempt = [&](bool is_thorough) {
        const bool is_good =
            d_section.first_pass(task, job.chains) ||
            (is_thorough && has_time() && d_section.try_harder(task, job.chains));
        if (is_good || !job.is_swapped)
            packet.rounds = d_section.rounds();
        if (is_good)
            d_last_was_swapped = job.is_swapped;
        return is_good;
    };
    const auto attempt_swapped = [&](bool is_thorough) {
        job.swap_iq();
        if (attempt(is_thorough))
            return true;
        job.swap_iq();
        return false;
    };
    // A real design reads the same either way.
    if (!d_may_be_swapped || task.demapper.definition().shape != design::alamouti)
        return attempt(true);
    // The last packet's way changes only the time that this one takes.
    return (d_last_was_swapped && (attempt(false) || attempt_swapped(false))) ||
           attempt(true) || (has_time() && attempt_swapped(true));
}

} // namespace gr::gpsk
