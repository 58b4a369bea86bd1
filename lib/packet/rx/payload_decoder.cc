// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/payload_decoder.h"

#include "frontend/iq_slip.h"

#include <algorithm>
#include <cstdint>
#include <functional>

namespace gr::gpsk {

payload_decoder::payload_decoder(const synchroniser& waveform, int max_rounds)
    : d_max_rounds(max_rounds),
      d_margin(waveform.flush_length()),
      d_may_be_swapped(waveform.hides_swapped_iq()),
      d_demodulator(waveform.make_demodulator()),
      d_section(waveform.antennas(), waveform.chains()),
      d_tones(waveform.tile_length()),
      d_copy(waveform.antennas()),
      d_first_chains(waveform.antennas(), waveform.chains())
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
        job.packet.crc_ok = try_code(job, end, has_time);
        if (job.packet.crc_ok) {
            job.report_as(job.tried);
            break;
        }
        job.has_had_first_pass = true;
        if (!has_time())
            return progress::needs_time;
        ++job.tried;
        job.has_had_first_pass = false;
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

bool payload_decoder::try_code(burst_job& job,
                               int64_t end,
                               const std::function<bool()>& has_time)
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
    turn t{ job, task, has_time, { job.span.first, std::min(job.wanted, end) } };
    return try_chains(t) || try_without_tones(t) || try_without_slips(t);
}

bool payload_decoder::try_chains(turn& t)
{
    // A real design reads the same either way.
    if (!d_may_be_swapped || t.task.demapper.definition().shape != design::alamouti)
        return attempt(t, true);
    // The last packet's way changes only the time that this one takes.
    return (d_last_was_swapped && (attempt(t, false) || attempt_swapped(t, false))) ||
           attempt(t, true) || (t.has_time() && attempt_swapped(t, true));
}

bool payload_decoder::attempt(turn& t, bool is_thorough)
{
    const bool is_good =
        d_section.first_pass(t.task, t.job.chains) ||
        (is_thorough && t.has_time() && d_section.try_harder(t.task, t.job.chains));
    if (is_good || (is_thorough && !t.job.is_swapped))
        t.job.packet.rounds = d_section.rounds();
    if (is_good)
        d_last_was_swapped = t.job.is_swapped;
    return is_good;
}

bool payload_decoder::attempt_swapped(turn& t, bool is_thorough)
{
    t.job.swap_iq();
    if (attempt(t, is_thorough))
        return true;
    t.job.swap_iq();
    return false;
}

//! Silence follows the copy, as its timing may come out a little later.
void payload_decoder::copy_samples(const turn& t)
{
    d_copy.start(t.samples.first, t.samples.end - t.samples.first + d_margin);
    d_copy.extend(t.job.samples, t.samples.end);
    d_copy.append(d_margin);
    for (int n = 0; n < d_copy.antennas(); ++n)
        std::fill_n(d_copy.at(n, t.samples.end), d_margin, 0);
}

//! The job keeps the copy's chains only if they are right.
template <typename Attempt>
bool payload_decoder::try_copy(turn& t, Attempt on_chains)
{
    received_chains& chains = t.job.chains;
    d_first_chains.assign(chains);
    chains.start(t.task.demapper.definition().shape);
    d_demodulator->resume(t.job.origin);
    int64_t reach = 0;
    if (collect(
            *d_demodulator, d_copy, d_copy.end(), t.task.codewords(), chains, reach) &&
        on_chains())
        return true;
    chains.assign(d_first_chains);
    return false;
}

bool payload_decoder::try_without_tones(turn& t)
{
    if (!t.has_time())
        return false;
    copy_samples(t);
    return d_tones.mend(d_copy, t.samples.first, t.samples.end) &&
           try_copy(t, [&] { return try_chains(t); });
}

bool payload_decoder::try_without_slips(turn& t)
{
    if (!d_may_be_swapped || d_copy.antennas() > 1 || t.job.packet.has_echoes)
        return false;
    // One antenna needs about 4 dB for each bit in a slot. Noise must be no likely cause,
    // and least of all before the long search for a slip's place.
    const double bits_per_slot = 8.0 * t.task.part.byte_count / t.job.chains.slots();
    const double margin_db = t.job.packet.burst.snr_db[0] - 4 * bits_per_slot;
    const int64_t count = t.samples.end - t.samples.first;
    // The preamble's timing lies anywhere between that of the two parts.
    for (const float lead : { 0.5F, 0.0F, 1.0F }) {
        if (margin_db < 2 || !t.has_time())
            return false;
        copy_samples(t);
        align_i_and_q(d_copy.at(0, t.samples.first), count, lead);
        if (try_copy(t, [&] { return attempt_swapped(t, false); }))
            return true;
    }
    constexpr int places = 24; // so that error correction bears the loss of one
    for (int place = 0; place < places; ++place)
        for (const bool is_skewed : { true, false }) {
            if (margin_db < 12 || !t.has_time())
                return false;
            copy_samples(t);
            undo_slip(d_copy.at(0, t.samples.first),
                      count,
                      count * place / places,
                      count * (place + 1) / places,
                      is_skewed);
            if (try_copy(t, [&] { return attempt(t, false); }))
                return true;
        }
    return false;
}

} // namespace gr::gpsk
