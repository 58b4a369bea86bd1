// SPDX-License-Identifier: GPL-3.0-or-later
// Each of OFDM's estimators alone, on a signal made here from its formula.

#include "spacetime/iterative/common_phase.h"
#include "spacetime/iterative/reference_filter.h"
#include "support/phasors.h"
#include "tests/fixtures.h"
#include "tests/oracle.h"
#include "waveform/ofdm/ofdm_demodulator.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <optional>
#include <random>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

//! One antenna's preamble and then QPSK symbols, over paths of whole or fractional delay.
struct ideal_ofdm {
    static constexpr int start = 500;
    static constexpr int symbols = 24;

    std::vector<std::pair<double, oracle::number>> paths{ { 0, 1 } }; // delays and gains
    double carrier = 0;                                               // cycles per sample
    double snr = 1e4;
    ofdm_shape shape{ 64, 16 };

    static double frequency_of(int c) { return (c < 26 ? c - 26 : c - 25) / 64.0; }

    history make(std::mt19937& random) const
    {
        const int length = 2 * start + symbols * 80;
        // Each subcarrier has unit amplitude, and so 64^2 in a bin, where the noise
        // gains 64.
        const streams noise = oracle::noise(1, length, std::sqrt(64 / snr), random);
        history samples(1, length);
        samples.append(length);
        sample* const x = samples.at(0, 0);
        std::copy_n(noise[0], length, x);
        for (int s = 0; s < symbols; ++s)
            for (int c = 0; c < 52; ++c) {
                const oracle::number value =
                    oracle::number(shape.phases[c]) *
                    (s < 8 ? ofdm_shape::cover[s] : phasor(random() % 4 / 4.0));
                const oracle::number step = phasor(frequency_of(c) + carrier);
                for (const auto& [delay, gain] : paths) {
                    const double from = start + delay + s * 80;
                    const int first = static_cast<int>(std::ceil(from));
                    oracle::number wave =
                        gain * value *
                        phasor(frequency_of(c) * (first - from - 16) + carrier * first);
                    for (int i = first; i < first + 80; ++i, wave *= step)
                        x[i] += sample(wave);
                }
            }
        return samples;
    }
};

TEST(repetition_search, finds_the_preamble_through_echoes_at_a_low_snr)
{
    std::mt19937 random(80);
    for (int trial = 0; trial < 20; ++trial) {
        const ideal_ofdm burst{ { { trial, 0.8 }, { trial + 5.5, { 0, 0.6 } } },
                                0.003 * trial,
                                0.7 };
        const history samples = burst.make(random);
        repetition_search search(1, burst.shape);
        const std::optional<repetition> found = search.next(samples);
        ASSERT_TRUE(found);
        EXPECT_NEAR(found->first_sample, burst.start + trial + 2, 25);
        // Four deviations of the phase of 560 products, each of correlation 0.36.
        EXPECT_NEAR(
            std::remainder((found->carrier - burst.carrier) * 80, 1), 0, 4 * 0.013);
        EXPECT_FALSE(search.next(samples));
    }
}

SUITE_ON_EACH_TARGET(lagged_sums_kernel);

TEST_P(lagged_sums_kernel, gives_the_sums_of_parts_of_any_length)
{
    std::mt19937 random(71);
    constexpr int lag = 33;
    const std::vector<int> edges{ 0, 4, 9, 15, 22, 30, 50, 563 };
    const streams x = oracle::noise(1, edges.back() + lag, 1, random);
    std::vector<lagged_sum> sums(edges.size() - 1);
    lagged_sums(x[0], lag, edges.data(), static_cast<int>(sums.size()), sums.data());
    for (size_t part = 0; part < sums.size(); ++part) {
        std::complex<double> product;
        double energy = 0;
        double later_energy = 0;
        for (int i = edges[part]; i < edges[part + 1]; ++i) {
            product += x[0][i + lag] * std::conj(x[0][i]);
            energy += std::norm(x[0][i]);
            later_energy += std::norm(x[0][i + lag]);
        }
        EXPECT_LT(std::abs(std::complex<double>(sums[part].product) - product),
                  1e-5 * energy);
        EXPECT_NEAR(sums[part].energy, energy, 1e-5 * energy);
        EXPECT_NEAR(sums[part].later_energy, later_energy, 1e-5 * energy);
    }
}

TEST(ofdm_acquisition, finds_the_carrier_the_mean_delay_and_the_levels)
{
    constexpr double snr = 10;
    constexpr int trials = 40;
    std::mt19937 random(81);
    double squares = 0, signal = 0, noise = 0;
    for (int trial = 0; trial < trials; ++trial) {
        const ideal_ofdm burst{ { { 0.1 * trial, 1 } },
                                0.1 * (2.0 * trial / trials - 1),
                                snr };
        ofdm_acquisition estimator(1, burst.shape, 0.1);
        const double coarse = std::remainder(burst.carrier * 80 + 0.01, 1) / 80;
        const ofdm_lock* const lock = estimator.acquire(
            burst.make(random), { burst.start + trial % 21 - 10, coarse });
        ASSERT_TRUE(lock) << trial;
        EXPECT_NEAR(lock->first_sample, burst.start + 0.1 * trial, 1.5);
        EXPECT_FALSE(lock->has_echoes);
        squares += std::pow((lock->carrier - burst.carrier) * 80 * two_pi, 2) / trials;
        signal += lock->levels[0].signal / (64 * 64) / trials;
        noise += lock->levels[0].noise / (64 * 64) * snr / trials;
    }
    // The Cramer-Rao bound for the slope of 8 phases, each from 52 subcarriers.
    EXPECT_LT(std::sqrt(squares), 1.3 * std::sqrt(6 / (8 * 63 * 52 * snr)));
    EXPECT_NEAR(signal, 1, 0.03);
    EXPECT_NEAR(noise, 1, 0.04);
}

TEST(ofdm_acquisition, measures_the_delay_spread_and_tells_echoes_beyond_the_prefix)
{
    std::mt19937 random(82);
    for (const auto& [delay, gain] :
         { std::pair(0.0, 0.0), { 2.5, 0.8 }, { 9.0, 0.4 }, { 24.0, 0.4 } }) {
        const ideal_ofdm burst{ { { 0, 1 }, { delay, { 0, gain } } } };
        ofdm_acquisition estimator(1, burst.shape, 0.05);
        const ofdm_lock* const lock =
            estimator.acquire(burst.make(random), { burst.start });
        ASSERT_TRUE(lock);
        const double spread = delay * gain / (1 + gain * gain);
        EXPECT_NEAR(lock->delay_spread, spread, 0.15 + 0.3 * spread) << delay;
        EXPECT_EQ(lock->has_echoes, delay > 16) << delay;
    }
}

TEST(ofdm_acquisition, refuses_a_signal_that_is_no_preamble)
{
    std::mt19937 random(83);
    const ideal_ofdm burst;
    const history samples = burst.make(random);
    ofdm_acquisition estimator(1, burst.shape, 0.05);
    for (int symbol = 8; symbol < 16; ++symbol)
        EXPECT_FALSE(estimator.acquire(samples, { burst.start + symbol * 80 })) << symbol;
}

TEST(ofdm_demodulator, gives_unit_noise_and_each_subcarriers_snr)
{
    constexpr double snr = 300;
    std::mt19937 random(84);
    const ideal_ofdm burst{ { { 0, 1 }, { 4, 0.5 } }, 0.02, snr };
    const history samples = burst.make(random);
    ofdm_demodulator reader(1, burst.shape);
    const double noise = 64 * 64 / snr;
    reader.start({ burst.start + 1,
                   burst.carrier,
                   0,
                   false,
                   { { noise * snr, noise } },
                   std::vector(52, noise) });
    reader.read(samples, 8);
    const streams& slots = reader.read(samples, 8);
    double radial = 0;
    for (int c = 0; c < 52; ++c) {
        const double power =
            snr * std::norm(1.0 + 0.5 * phasor(-4 * burst.frequency_of(c)));
        EXPECT_NEAR(reader.report().subcarrier_snr_db[c], 10 * std::log10(power), 0.7);
        for (int t = 0; t < 8; ++t)
            radial += std::pow(std::abs(slots[c][t]) - std::sqrt(power), 2) / (52 * 8);
    }
    EXPECT_NEAR(radial, 0.5, 0.1); // half of the noise lies along the signal
}

// The matches are those of filters of gain 0.2, which take up a phase as it comes.
TEST(common_phase, finds_each_slots_phase_and_the_slope_across_the_chains)
{
    constexpr int chains = 52;
    constexpr int blocks = 200;
    constexpr double gain = 0.2;
    constexpr double power = 100;
    constexpr double slope = 0.002; // cycles per slot, from the first chain to the last
    std::mt19937 random(85);
    std::normal_distribution<double> step(0, 0.05);
    common_phase estimator(chains);
    estimator.start(blocks, 2);
    planes sums(innovation_rows, chains);
    std::vector<double> phases(2 * blocks);
    double taken_up = 0;
    for (int block = 1; block < blocks; ++block) {
        for (int slot = 2 * block; slot < 2 * block + 2; ++slot) {
            phases[slot] = phases[slot - 1] + step(random);
            std::fill_n(sums.row(slot_matches + 2 * (slot % 2)),
                        chains,
                        power * std::cos(phases[slot] - taken_up));
            std::fill_n(sums.row(slot_matches + 2 * (slot % 2) + 1),
                        chains,
                        power * std::sin(phases[slot] - taken_up));
        }
        estimator.observe(block, rows_of(sums).from(slot_matches));
        taken_up += gain * ((phases[2 * block] + phases[2 * block + 1]) / 2 - taken_up);
    }
    for (int c = 0; c < chains; ++c) {
        sums.row(prediction_power)[c] = 2 * blocks * power;
        sums.row(prediction_turn)[c] = static_cast<float>(
            2 * blocks * power * two_pi * 2 * slope * (c - 25.5) / chains);
    }
    ASSERT_TRUE(estimator.update(rows_of(sums), gain, 1));
    EXPECT_NEAR(
        estimator.carrier_of(51) - estimator.carrier_of(0), slope * 51 / 52, 1e-6);
    // What is left is a steady turn, which is the smoother's to take out.
    const auto left = [&](int slot) {
        return oracle::number(estimator.correction(slot)) * std::polar(1.0, phases[slot]);
    };
    for (int slot = 3; slot < 2 * blocks; ++slot)
        ASSERT_LT(std::abs(std::arg(left(slot) / left(slot - 1))), 0.01) << slot;
}

} // namespace
} // namespace gr::gpsk
