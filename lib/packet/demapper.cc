// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/demapper.h"

#include "packet/section.h"

#include <algorithm>

namespace gr::gpsk {

chain_demapper::chain_demapper(const std::shared_ptr<const code>& c,
                               int antennas,
                               int chains)
    : d_code(c),
      d_groups(c),
      d_detector(*c),
      d_feedback(c, antennas),
      d_smoother(c, antennas, longest_section().codewords(d_groups) + chains)
{
    if (is_power_of_two(c->size()))
        d_soft.emplace(*c);
    d_indices.reserve(longest_section().codewords(d_groups));
}

void chain_demapper::decide(received_chains& chains, int codewords, int32_t* indices)
{
    for (int first = 0; first < codewords; first += batch_size) {
        const int count = std::min(batch_size, codewords - first);
        d_detector.decide(chains.statistics(first, count), count, indices + first);
    }
}

void chain_demapper::demap(received_chains& chains, int codewords, float* llrs)
{
    if (!d_soft) {
        d_indices.resize(codewords);
        decide(chains, codewords, d_indices.data());
        spread(llrs);
        return;
    }
    for (int first = 0; first < codewords; first += batch_size) {
        const int count = std::min(batch_size, codewords - first);
        d_soft->llrs(
            chains.statistics(first, count), count, 1, llrs + first * d_soft->bits());
    }
}

void chain_demapper::demap_with_feedback(const received_chains& chains,
                                         int codewords,
                                         float* llrs)
{
    d_indices.resize(codewords);
    d_feedback.decide(chains, codewords, d_indices.data());
    spread(llrs);
}

void chain_demapper::demap_along(received_chains& chains,
                                 const bytes& bits,
                                 float memory,
                                 float* llrs)
{
    map_bits(bits, d_groups, d_indices);
    const int codewords = static_cast<int>(d_indices.size());
    d_smoother.smooth(chains,
                      d_indices,
                      d_feedback.residual_carrier(chains, codewords, d_indices.data()),
                      memory);
    // The references have so much less noise than a block.
    const float scale = (1 + memory) / (1 - memory);
    for (int first = 0; first < codewords; first += batch_size) {
        const int count = std::min(batch_size, codewords - first);
        d_soft->llrs(d_smoother.statistics(first, count),
                     count,
                     scale,
                     llrs + first * d_soft->bits());
    }
}

void chain_demapper::spread(float* llrs) const
{
    constexpr float confidence = 4; // the log odds at an error rate of 2%
    const int total = static_cast<int>(d_indices.size());
    for (int first = 0; first < total; first += d_groups.length()) {
        const int codewords = std::min(d_groups.length(), total - first);
        const uint64_t value = d_groups.gather(&d_indices[first], codewords);
        for (int bit = d_groups.bits_in(codewords) - 1; bit >= 0; --bit)
            *llrs++ = (value >> bit & 1) != 0 ? confidence : -confidence;
    }
}

} // namespace gr::gpsk
