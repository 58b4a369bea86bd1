// SPDX-License-Identifier: GPL-3.0-or-later
// Shell codes: the trellis against a slow one, and what the packets gain.

#include "spacetime/iterative/shell_trellis.h"
#include "tests/air.h"
#include "tests/fixtures.h"
#include <gnuradio/gpsk/packet_simulation.h>

#include <cmath>
#include <cstdint>
#include <random>
#include <tuple>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

//! The exact LLRs of one step, if the channel's norm is constant: a sum over every path.
//! The norms are then Gaussian, and a flat prior of the channel's norm integrates out.
std::vector<double> exact_step_llrs(const std::vector<double>& radii,
                                    const std::vector<block_norm>& norms,
                                    const std::vector<float>& priors,
                                    int codeword)
{
    const int bits = floor_log2(radii.size());
    const auto steps = static_cast<int>(norms.size()) - 1;
    std::vector<double> sums(2 * bits);
    for (int path = 0; path < 1 << bits * steps; ++path) {
        const auto step_of = [&](int k) { return path >> bits * k & ((1 << bits) - 1); };
        const auto bit_of = [&](int k, int b) {
            return (step_of(k) ^ step_of(k) >> 1) >> (bits - 1 - b) & 1;
        };
        double aa = 0;
        double ar = 0;
        double exponent = 0;
        for (int k = 0, shell = 0; k <= steps; ++k) {
            shell = k == 0 ? 0 : (shell + step_of(k - 1)) % (1 << bits);
            const double a = k == 0 ? 1 : radii[shell];
            aa += a * a / norms[k].variance;
            ar += a * norms[k].norm / norms[k].variance;
            exponent -= std::pow(norms[k].norm, 2) / (2 * norms[k].variance);
            for (int b = 0; k > 0 && b < bits; ++b)
                exponent += bit_of(k - 1, b) * double{ priors[(k - 1) * bits + b] };
        }
        for (int b = 0; b < bits; ++b)
            sums[2 * b + bit_of(codeword, b)] +=
                std::exp(exponent + ar * ar / (2 * aa)) / std::sqrt(aa);
    }
    std::vector<double> llrs(bits);
    for (int b = 0; b < bits; ++b)
        llrs[b] = std::log(sums[2 * b + 1] / sums[2 * b]) - priors[codeword * bits + b];
    return llrs;
}

SUITE_ON_EACH_TARGET(shell_steps);

TEST_P(shell_steps, have_nearly_the_llrs_of_a_sum_over_every_path)
{
    std::mt19937 random(81);
    std::normal_distribution<float> normal;
    for (const auto& [spec, gain, steps] : { std::tuple("shell:9", 4.0F, 8),
                                             { "shell:12", 8.0F, 5 },
                                             { "shell:16", 14.0F, 3 } }) {
        const std::vector<double> radii = constellation::make(spec)->shells();
        const int bits = floor_log2(radii.size());
        double squares = 0;
        double errors = 0;
        for (int trial = 0; trial < 10; ++trial) {
            std::vector<block_norm> norms;
            for (int k = 0; k <= steps; ++k) {
                const auto radius =
                    static_cast<float>(k == 0 ? 1 : radii[random() % radii.size()]);
                norms.push_back(
                    { gain * radius + std::sqrt(0.5F) * normal(random), 0.5F });
            }
            std::vector<float> priors(steps * bits);
            for (float& prior : priors)
                prior = normal(random);
            std::vector<float> llrs(priors.size());
            shell_trellis trellis;
            trellis.start(radii, norms, 1, steps);
            trellis.refine(priors.data(), bits, false, llrs.data());
            for (int i = 0; i < steps; ++i) {
                const std::vector<double> exact =
                    exact_step_llrs(radii, norms, priors, i);
                for (int b = 0; b < bits;
                     ++b) { // as soft bits, since a jump limits the LLRs
                    squares += std::pow(std::tanh(exact[b] / 2), 2);
                    errors += std::pow(
                        std::tanh(exact[b] / 2) - std::tanh(llrs[i * bits + b] / 2), 2);
                }
            }
        }
        EXPECT_GT(squares, 0.2 * 10 * steps * bits) << spec;
        EXPECT_LT(errors, 0.02 * squares) << spec;
    }
}

TEST(shell_packets, lose_under_a_tenth_at_the_design_snr)
{
    packet_link link;
    link.rx_antennas = 2;
    link.k_factor = HUGE_VAL;
    for (const auto& [spec, snr_db] : { std::pair("shell:9", 8.5),
                                        { "shell:12", 11.9 },
                                        { "shell:15", 15.0 },
                                        { "shell:16", 18.2 },
                                        { "shell:19", 24.4 } })
        EXPECT_GT(
            simulate_packets(constellation::make(spec), link, snr_db, 40).packets_ok, 36U)
            << spec;
    link.waveform = "ofdm";
    link.payload_bytes = 1000;
    EXPECT_GT(
        simulate_packets(constellation::make("shell:15"), link, 15.8, 20).packets_ok,
        18U);
}

} // namespace
} // namespace gr::gpsk
