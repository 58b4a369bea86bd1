// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/section_reader.h"

#include <algorithm>

namespace gr::gpsk {

section_reader::section_reader(const synchroniser& waveform,
                               int most_bytes,
                               bool feedback)
    : d_most_bytes(most_bytes),
      d_feedback(feedback),
      d_chains(waveform.antennas(), waveform.chains()),
      d_decoder(most_bytes),
      d_encoder(most_bytes),
      d_llrs(mother_bits(most_bytes) +
             grouping::max_length), // a group's bits, for padding
      d_scrambled(most_bytes)
{
}

void section_reader::reserve(const chain_demapper& demapper)
{
    const auto codewords =
        static_cast<int>(demapper.groups().codewords_for(mother_bits(d_most_bytes)));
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
        d_decoder.decode(d_llrs.data(), part.byte_count, *part.fec, d_scrambled.data());
        std::copy_n(d_scrambled.begin(), part.byte_count, data);
        scramble(part, data);
        return is_right();
    };
    demapper.demap(d_chains, codewords, d_llrs.data());
    if (attempt())
        return true;
    if (!d_feedback)
        return false;
    if (!part.fec->is_coded() || !demapper.is_soft()) {
        demapper.demap_with_feedback(d_chains, codewords, d_llrs.data());
        return attempt();
    }
    // The first guess has many errors, which a short memory forgets. Each round has
    // fewer.
    for (const float memory : { 0.25F, 0.3F, 0.4F, 0.5F, 0.65F }) {
        demapper.demap_along(
            d_chains,
            d_encoder.encode(d_scrambled.data(), part.byte_count, *part.fec),
            memory,
            d_llrs.data());
        if (attempt())
            return true;
    }
    return false;
}

} // namespace gr::gpsk
