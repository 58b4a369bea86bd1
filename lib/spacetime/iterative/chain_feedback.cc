// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/iterative/chain_feedback.h"

#include "support/phasors.h"

#include <algorithm>
#include <complex>

namespace gr::gpsk {
namespace {

//! It leaves the reference a nineteenth of the noise, which is 0.2 dB from none.
constexpr double decision_memory = 0.9;

} // namespace

chain_feedback::chain_feedback(const std::shared_ptr<const code>& c, int antennas)
    : d_algebra(c, antennas),
      d_decoder(c, antennas, decision_memory),
      d_starts(antennas),
      d_block(d_algebra.zeros()),
      d_predicted(d_block),
      d_batch(antennas * batch_size * c->block_length())
{
}

void chain_feedback::decide(const received_chains& chains,
                            int codewords,
                            int32_t* indices,
                            rows statistics)
{
    run(chains, codewords, 0, indices, statistics);
    run(chains,
        codewords,
        residual_carrier(chains, codewords, indices),
        indices,
        statistics);
}

double chain_feedback::residual_carrier(const received_chains& chains,
                                        int codewords,
                                        const int32_t* indices)
{
    for (int n = 0; n < chains.antennas(); ++n)
        d_starts[n] = chains.block(n, 0);
    const int64_t length = chains.block_length();
    std::complex<double> turn;
    for (int i = 0; i < codewords; ++i) {
        d_algebra.gather(d_starts.data(), i * length, d_block.data());
        d_algebra.apply(indices[i], d_block.data(), d_predicted.data());
        d_algebra.gather(d_starts.data(), (i + chains.chains()) * length, d_block.data());
        for (size_t k = 0; k < d_block.size(); ++k)
            turn += d_block[k] * std::conj(d_predicted[k]);
    }
    return std::arg(turn) / two_pi / chains.block_length();
}

void chain_feedback::run(const received_chains& chains,
                         int codewords,
                         double carrier,
                         int32_t* indices,
                         rows statistics)
{
    const int length = chains.block_length();
    const int stride = chains.chains();
    const auto load = [&](int first_block, int count) {
        const int first_slot = first_block / stride * length;
        for (int n = 0; n < chains.antennas(); ++n) {
            sample* const to = &d_batch[n * batch_size * length];
            d_starts[n] = to;
            for (int i = 0; i < count; ++i)
                std::copy_n(
                    chains.block(n, first_block + i * stride), length, to + i * length);
            rotate(to, count * length, -carrier * first_slot, -carrier, to);
        }
    };
    int32_t decided[batch_size];
    for (int chain = 0; chain < stride; ++chain) {
        load(chain, 1);
        d_decoder.set_reference(d_starts.data(), 0);
        for (int first = chain; first < codewords; first += batch_size * stride) {
            const int count =
                std::min<int>(batch_size, divide_up(codewords - first, stride));
            load(first + stride, count);
            const const_rows u = d_decoder.decide(d_starts.data(), 0, count, decided);
            for (int i = 0; i < count; ++i) {
                indices[first + i * stride] = decided[i];
                for (int a = 0; a < 2 * coordinates_of(chains.shape()); ++a)
                    statistics[a][first + i * stride] = u[a][i];
            }
        }
    }
}

} // namespace gr::gpsk
