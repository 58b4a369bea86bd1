// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/fader.h"
#include "tests/fixtures.h"
#include "tests/oracle.h"

#include <algorithm>
#include <array>
#include <boost/math/distributions/chi_squared.hpp>
#include <cmath>
#include <complex>
#include <random>
#include <vector>

namespace gr::gpsk {
namespace {

//! Calls `visit` with 2^exponent unit normals.
template <typename Visit>
double for_normals(int exponent, Visit visit)
{
    constexpr int width = 4096;
    random_source random(9);
    planes values(2, width);
    for (int round = 0; round < (1 << exponent) / width; ++round) {
        random.normals(width, 1, rows_of(values));
        for (int i = 0; i < width; ++i)
            visit(sample(values.row(0)[i], values.row(1)[i]));
    }
    return 1 << exponent;
}

SUITE_ON_EACH_TARGET(noise);

TEST_P(noise, has_exponential_power_far_into_both_tails)
{
    std::array<int, 15> above{};
    int below = 0;
    const double count = for_normals(25, [&](sample w) {
        const float power = w.real() * w.real() + w.imag() * w.imag();
        below += power < 1e-5F ? 1 : 0;
        ++above[std::min(static_cast<int>(power), 14)];
    });
    for (int power = 14, sum = 0; power > 0; --power) {
        sum += above[power];
        const double expected = count * std::exp(-power);
        EXPECT_NEAR(sum, expected, 4 * std::sqrt(expected)) << power;
    }
    EXPECT_NEAR(below, count * 1e-5, 4 * std::sqrt(count * 1e-5));
}

TEST_P(noise, has_a_uniform_phase_that_is_independent_of_its_power)
{
    constexpr int sectors = 64;
    constexpr int shells = 16;
    std::array<int, sectors * shells> cells{};
    const double count = for_normals(21, [&](sample w) {
        const int sector =
            static_cast<int>((std::arg(w) / two_pi + 1) * sectors) % sectors;
        const int shell = static_cast<int>(std::exp(-std::norm(w)) * shells) % shells;
        ++cells[sector * shells + shell];
    });
    const double expected = count / cells.size();
    double statistic = 0;
    for (const int cell : cells)
        statistic += (cell - expected) * (cell - expected) / expected;
    const double p = cdf(boost::math::chi_squared(cells.size() - 1), statistic);
    EXPECT_GT(p, 1e-4);
    EXPECT_LT(p, 1 - 1e-4);
}

TEST_P(noise, is_white)
{
    std::vector<sample> w;
    const double count = for_normals(18, [&](sample value) { w.push_back(value); });
    for (int lag = 1; lag <= 65; ++lag) {
        std::complex<double> sum;
        for (size_t i = lag; i < w.size(); ++i)
            sum += w[i] * std::conj(w[i - lag]);
        EXPECT_LT(std::abs(sum), 4 * std::sqrt(count)) << lag;
    }
}

SUITE_ON_EACH_TARGET(fading);

TEST_P(fading, applies_the_gains_that_it_reports)
{
    constexpr int length = 777;
    std::mt19937 random(10);
    const streams in = oracle::noise(3, length, 1, random);
    streams out(2, length);
    streams gains(1, 6 * length);
    fader({ 3, 2, HUGE_VAL, 0, 0.01, 1, 5 }).run(in.data(), length, out.data(), gains[0]);
    for (int i = 0; i < length; ++i)
        for (int n = 0; n < 2; ++n) {
            sample expected;
            for (int m = 0; m < 3; ++m)
                expected += in[m][i] * gains[0][6 * i + 2 * m + n];
            ASSERT_LT(std::abs(out[n][i] - expected), 2e-6);
        }
}

TEST_P(fading, gives_the_same_output_on_every_instruction_set)
{
    constexpr int length = 3001;
    std::mt19937 random(11);
    const streams in = oracle::noise(2, length, 1, random);
    const auto run = [&] {
        streams out(1, length);
        fader({ 2, 1, 3, 0, 0.02, 0, 6 }).run(in.data(), length, out.data());
        return out;
    };
    const streams here = run();
    set_simd_target(simd_targets().back());
    const streams plain = run();
    for (int i = 0; i < length; ++i)
        ASSERT_LT(std::abs(here[0][i] - plain[0][i]), 2e-5);
}

} // namespace
} // namespace gr::gpsk
