// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/section_reader.h"

#include "fec/convergence.h"
#include "support/check.h"

#include <algorithm>

namespace gr::gpsk {

section_reader::section_reader(const synchroniser& waveform,
                               int most_bytes,
                               int max_rounds)
    : d_most_bytes(most_bytes),
      d_max_rounds(in_range("max_rounds", max_rounds, 0, 100)),
      d_chains(waveform.antennas(), waveform.chains()),
      d_leveller(waveform.antennas(), waveform.chains()),
      d_decoder(most_bytes),
      d_smoother(waveform.antennas(), waveform.chains()),
      d_llrs(mother_bits(most_bytes) +
             grouping::max_length), // a group's bits, for padding
      d_priors(d_llrs.size())
{
}

void section_reader::reserve(const chain_demapper& demapper)
{
    const auto codewords =
        static_cast<int>(demapper.groups().codewords_for(mother_bits(d_most_bytes)));
    d_smoother.reserve(demapper.definition(), codewords);
    const int slots =
        slots_for(codewords, d_chains.chains(), demapper.definition().block_length());
    d_chains.reserve(slots);
    d_leveller.reserve(slots);
}

void section_reader::start(demodulator& source, design shape)
{
    d_source = &source;
    d_chains.start(shape);
}

bool section_reader::collect(const section& part,
                             const chain_demapper& demapper,
                             const history& samples,
                             int64_t end)
{
    const int total = slots_for(
        part.codewords(demapper.groups()), d_chains.chains(), d_chains.block_length());
    while (d_chains.slots() < total) {
        const int slots = std::min(d_source->most_slots(), total - d_chains.slots());
        if (d_source->end_of(slots) > end)
            return false;
        d_end = d_source->end_of(slots);
        d_chains.append(d_source->read(samples, slots), slots);
    }
    return d_end <= end;
}

bool section_reader::decode(const section& part,
                            chain_demapper& demapper,
                            uint8_t* data,
                            const std::function<bool()>& is_right)
{
    const task job{ part, demapper, data, is_right };
    d_was_plain = try_plain(job, d_chains);
    if (d_was_plain)
        return true;
    if (const int disturbed = d_leveller.find_disturbed(d_chains); disturbed > 0) {
        const auto try_all = [&](received_chains& chains) {
            return try_plain(job, chains) || try_feedback(job, chains);
        };
        return try_all(d_leveller.levelled()) ||
               (disturbed < d_chains.antennas() &&
                try_all(d_leveller.without_disturbed())) ||
               try_all(d_chains);
    }
    return try_feedback(job, d_chains);
}

bool section_reader::corrected_less_than(int slots, const section& part) const
{
    if (!d_was_plain)
        return false;
    const int64_t corrected = d_decoder.corrected_bits(part.byte_count, *part.fec);
    return corrected * d_chains.slots() < int64_t{ slots } * part.sent_bits();
}

bool section_reader::try_llrs(const task& job)
{
    d_decoder.decode(d_llrs.data(), job.part.byte_count, *job.part.fec, job.data);
    scramble(job.part, job.data);
    return job.is_right();
}

bool section_reader::try_plain(const task& job, received_chains& chains)
{
    d_rounds = 0;
    job.demapper.demap(chains, job.codewords(), d_llrs.data());
    return try_llrs(job);
}

bool section_reader::try_feedback(const task& job, const received_chains& chains)
{
    if (d_max_rounds == 0)
        return false;
    if (job.part.fec->is_coded() && job.demapper.posteriors())
        return iterate(job, chains);
    d_rounds = 1;
    job.demapper.demap_with_feedback(chains, job.codewords(), d_llrs.data());
    return try_llrs(job);
}

bool section_reader::iterate(const task& job, const received_chains& chains)
{
    const auto& [part, demapper, data, is_right] = job;
    const int bits = part.sent_bits();
    const int codewords = job.codewords();
    std::fill(&d_priors[bits],
              &d_priors[codewords * demapper.groups().bits()],
              -most_llr); // the padding
    d_smoother.start(chains, demapper.definition(), codewords);
    // In a short block the priors soon depend on what they are fed back to, and so are
    // too sure. Any scale from 0.8 to 1 does within 0.05 dB of this.
    constexpr float prior_scale = 0.9F;
    static_assert(bcjr_decoder::most_llr <= most_llr);
    convergence_monitor monitor(part.fec->rate());
    for (;; ++d_rounds) {
        if (monitor.is_hopeless(mutual_information(d_llrs.data(), bits)))
            return false;
        d_decoder.decode_softly(
            d_llrs.data(), part.byte_count, *part.fec, data, d_priors.data());
        scramble(part, data);
        if (is_right())
            return true;
        if (d_rounds == d_max_rounds)
            return false;
        for (int i = 0; i < bits; ++i)
            d_priors[i] *= prior_scale;
        d_smoother.refine(*demapper.posteriors(), d_priors.data(), d_llrs.data());
    }
}

} // namespace gr::gpsk
