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
    d_chains.reserve(
        slots_for(codewords, d_chains.chains(), demapper.definition().block_length()));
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
        d_chains.append(d_source->read(samples, slots), slots);
    }
    return true;
}

bool section_reader::decode(const section& part,
                            chain_demapper& demapper,
                            uint8_t* data,
                            const std::function<bool()>& is_right)
{
    const int codewords = part.codewords(demapper.groups());
    const auto attempt = [&] {
        d_decoder.decode(d_llrs.data(), part.byte_count, *part.fec, data);
        scramble(part, data);
        return is_right();
    };
    d_rounds = 0;
    demapper.demap(d_chains, codewords, d_llrs.data());
    if (attempt())
        return true;
    if (d_max_rounds == 0)
        return false;
    if (part.fec->is_coded() && demapper.posteriors())
        return iterate(part, demapper, data, is_right);
    d_rounds = 1;
    demapper.demap_with_feedback(d_chains, codewords, d_llrs.data());
    return attempt();
}

bool section_reader::iterate(const section& part,
                             chain_demapper& demapper,
                             uint8_t* data,
                             const std::function<bool()>& is_right)
{
    const int bits = part.sent_bits();
    const int codewords = part.codewords(demapper.groups());
    std::fill(&d_priors[bits],
              &d_priors[codewords * demapper.groups().bits()],
              -most_llr); // the padding
    d_smoother.start(d_chains, demapper.definition(), codewords);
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
