// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/shell_reader.h"

#include "support/scratch.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace gr::gpsk {

// Noise in a block's 4 N real parts adds to its energy, and all but the one along the
// signal only make its norm too long.
void shell_reader::take_apart(const received_chains& chains)
{
    constexpr float most_energy = 1e12F; // so that the trellis's squares stay finite
    const int blocks = chains.blocks();
    const auto antennas = static_cast<float>(chains.antennas());
    d_norms.resize(blocks);
    d_scales.assign(blocks, 0);
    for (int n = 0; n < chains.antennas(); ++n)
        for (int k = 0; k < blocks; ++k)
            d_scales[k] +=
                power_of(chains.block(n, k)[0]) + power_of(chains.block(n, k)[1]);
    for (int k = 0; k < blocks; ++k) {
        const float energy = d_scales[k] < most_energy ? d_scales[k] : most_energy;
        const float square = std::max(energy - (2 * antennas - 0.5F), 0.5F);
        d_norms[k] = { std::sqrt(square),
                       0.5F + (4 * antennas - 1) / (8 * (square + antennas)) };
        d_scales[k] = 1 / square;
    }
    // Each chain is brought to the norm that it has on average.
    for (int chain = 0; chain < chains.chains(); ++chain) {
        double sum = 0;
        for (int k = chain; k < blocks; k += chains.chains())
            sum += 1 / d_scales[k];
        const auto usual = static_cast<float>(sum * chains.chains() / blocks);
        for (int k = chain; k < blocks; k += chains.chains())
            d_scales[k] *= usual;
    }
    scale_directions(chains);
}

void shell_reader::restore_fading(const received_chains& chains)
{
    std::fill(d_scales.begin(), d_scales.end(), 1);
    for (int i = 0; i < d_codewords; ++i) {
        const int k = i + chains.chains();
        const float gain = d_trellis.channel_norm(i) / d_norms[k].norm;
        d_scales[k] = gain * gain;
    }
    scale_directions(chains);
}

void shell_reader::scale_directions(const received_chains& chains)
{
    d_directions.assign(chains);
    for (int n = 0; n < chains.antennas(); ++n)
        for (int k = 0, blocks = chains.blocks(); k < blocks; ++k)
            for (int t = 0; t < 2; ++t)
                d_directions.block(n, k)[t] *= std::sqrt(d_scales[k]);
}

void shell_reader::demap(const received_chains& chains,
                         const chain_demapper& demapper,
                         int codewords,
                         float* llrs)
{
    d_demapper = &demapper;
    d_codewords = codewords;
    take_apart(chains);
    const code& c = demapper.definition();
    const int stride = demapper.groups().bits();
    const int bits = stride - c.step_bits();
    float* const own = room_for(static_cast<size_t>(codewords) * bits, d_direction_llrs);
    demapper.demap(d_directions, codewords, own);
    for (int i = 0; i < codewords; ++i) {
        const float weight = 2 / (d_scales[i] + d_scales[i + chains.chains()]);
        for (int b = 0; b < bits; ++b)
            llrs[i * stride + c.step_bits() + b] = weight * own[i * bits + b];
    }
    d_trellis.start(c.radii, d_norms, chains.chains(), codewords);
    d_trellis.refine(nullptr, stride, true, llrs);
}

void shell_reader::decide(const received_chains& chains,
                          const chain_demapper& demapper,
                          int codewords,
                          int32_t* indices)
{
    const int bits = demapper.groups().bits();
    std::vector<float> llrs(static_cast<size_t>(codewords) * bits);
    demap(chains, demapper, codewords, llrs.data());
    for (int i = 0; i < codewords; ++i) {
        int label = 0;
        for (int b = 0; b < bits; ++b)
            label = 2 * label + (llrs[i * bits + b] > 0 ? 1 : 0);
        indices[i] = demapper.definition().index_of_label(label);
    }
}

void shell_reader::refine(int round, const float* priors, float* llrs)
{
    d_trellis.refine(priors, d_demapper->groups().bits(), round % 4 == 3, llrs);
}

} // namespace gr::gpsk
