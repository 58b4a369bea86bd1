// SPDX-License-Identifier: GPL-3.0-or-later
// The channel's impairments, each against its closed form.

#include "channel/fader.h"
#include "channel/profiles.h"
#include "channel/resampler.h"
#include "support/phasors.h"
#include "tests/fixtures.h"
#include "tests/oracle.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <fstream>
#include <map>
#include <random>
#include <sstream>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

using oracle::number;

channel_settings noiseless(int tx_antennas, int rx_antennas, int64_t coherence)
{
    return { tx_antennas, rx_antennas, HUGE_VAL, coherence };
}

std::vector<channel_path> paths_of(const std::string& name, double spread, double rate)
{
    return paths_in_samples(delay_profile(name, spread), rate);
}

streams tone_of(double frequency, int length)
{
    streams x(1, length);
    for (int i = 0; i < length; ++i)
        x[0][i] = sample(phasor(frequency * i));
    return x;
}

streams through(const channel_settings& settings, const streams& in)
{
    streams out(settings.rx_antennas, in.length());
    fader(settings).run(in.data(), static_cast<int>(in.length()), out.data());
    return out;
}

//! The mean of a[i step] conj(b[i step]).
number mean_product(const sample* a, const sample* b, int64_t count, int step = 1)
{
    number sum;
    for (int64_t i = 0; i < count; ++i)
        sum += number(a[i * step]) * std::conj(number(b[i * step]));
    return sum / static_cast<double>(count);
}

TEST(delay_profiles, are_those_of_the_standards)
{
    std::ifstream table(GPSK_TEST_DATA "/delay_profiles.csv");
    std::map<std::string, size_t> rows_seen{ { "flat", 1 } };
    std::string line;
    for (std::getline(table, line); std::getline(table, line);) {
        std::replace(line.begin(), line.end(), ',', ' ');
        std::string name, unit;
        channel_path expected;
        std::istringstream(line) >> name >> expected.delay >> unit >> expected.power_db >>
            expected.line_of_sight;
        const channel_path path =
            paths_of(name, unit == "rms" ? 1e-9 : 0, 1e9).at(rows_seen[name]++);
        EXPECT_NEAR(path.delay, expected.delay, 1e-9) << line;
        EXPECT_EQ(path.power_db, expected.power_db) << line;
        EXPECT_EQ(path.line_of_sight, expected.line_of_sight) << line;
    }
    ASSERT_EQ(rows_seen.size(), delay_profiles().size());
    for (const auto& [name, count] : rows_seen)
        EXPECT_EQ(paths_of(name, name[3] == '-' ? 1e-9 : 0, 1e9).size(), count) << name;
    EXPECT_THAT([] { paths_of("etu", 0, 3e10); }, is_refused_with("the limit is 131072"));
}

TEST(multipath, gives_each_tap_its_power_and_a_line_of_sight_no_fading)
{
    constexpr int period = 16;
    constexpr int draws = 20000;
    channel_settings settings = noiseless(1, 1, period);
    settings.paths = { { 0, 3, true }, { 2, 0 }, { 7, -10 } };
    streams impulses(1, period * draws);
    for (int i = 0; i < draws; ++i)
        impulses[0][i * period] = 1;
    const streams out = through(settings, impulses);
    const double total = 1.9953 + 1 + 0.1;
    for (int delay = 0; delay < period; ++delay) {
        const double expected = (delay == 0   ? 1.9953
                                 : delay == 2 ? 1
                                 : delay == 7 ? 0.1
                                              : 0) /
                                total;
        EXPECT_NEAR(mean_product(out[0] + delay, out[0] + delay, draws, period).real(),
                    expected,
                    0.03 * expected)
            << delay;
    }
    for (int i = 0; i < draws; ++i)
        ASSERT_EQ(out[0][i * period], out[0][0]);
    EXPECT_LT(std::abs(mean_product(out[0] + 2, out[0] + 7, draws, period)), 0.003);
}

TEST(multipath, correlates_two_frequencies_by_the_transform_of_its_profile)
{
    constexpr int period = 4;
    constexpr int draws = 20000;
    constexpr int start = 128; // past the filters' memory
    for (const auto& [name, spread] : { std::pair("eva", 0.0), { "tdl-c", 150e-9 } }) {
        channel_settings settings = noiseless(1, 1, period);
        settings.paths = paths_of(name, spread, 20e6);
        const auto response = [&](double frequency) {
            streams h = through(settings, tone_of(frequency, start + period * draws));
            for (int i = 0; i < h.length(); ++i)
                h[0][i] *= sample(phasor(-frequency * (i - interpolator_reach)));
            return h;
        };
        const streams low = response(-0.2);
        for (const double gap : { 0.0, 0.02, 0.1, 0.6 }) {
            number expected;
            double total = 0;
            for (const channel_path& path : settings.paths) {
                expected += std::pow(10, path.power_db / 10) * phasor(-gap * path.delay);
                total += std::pow(10, path.power_db / 10);
            }
            const number found = mean_product(
                response(gap - 0.2)[0] + start, low[0] + start, draws, period);
            EXPECT_LT(std::abs(found - expected / total), 0.025) << name << ", " << gap;
        }
    }
}

TEST(multipath, fades_each_tap_by_the_bessel_function)
{
    constexpr int draws = 200000;
    channel_settings settings = noiseless(1, 1, 0);
    settings.doppler = 0.025;
    settings.paths = { { 0, 0 }, { 1, 0 } };
    streams impulses(1, 2 * draws + 100);
    for (int i = 0; i < impulses.length(); i += 2)
        impulses[0][i] = 1;
    const streams out = through(settings, impulses);
    for (const int lag : { 0, 4, 10, 16, 24, 44 })
        for (const sample* tap : { out[0], out[0] + 1 })
            EXPECT_LT(std::abs(2.0 * mean_product(tap + lag, tap, draws, 2) -
                               std::cyl_bessel_j(0, two_pi * 0.025 * lag)),
                      0.03)
                << lag;
}

SUITE_ON_EACH_TARGET(impairments);

TEST_P(impairments, correlate_the_antennas_as_kroneckers_model_says)
{
    constexpr int draws = 20000;
    for (const auto& [tx, rx, tx_level, rx_level] :
         { std::tuple(2, 4, 0.3, 0.9), { 8, 1, 0.9, 0.5 }, { 3, 2, 1.0, 0.0 } }) {
        channel_settings settings = noiseless(tx, rx, 1);
        settings.tx_correlation = tx_level;
        settings.rx_correlation = rx_level;
        const int links = tx * rx;
        streams gains(1, links * draws);
        fader(settings).run(
            streams(tx, draws).data(), draws, streams(rx, draws).data(), gains[0]);
        const auto factor = [](double level, int gap, int count) {
            return gap == 0 ? 1 : std::pow(level, std::pow(gap / (count - 1.0), 2));
        };
        for (int a = 0; a < links; ++a)
            for (int b = 0; b <= a; ++b) {
                const double expected = factor(tx_level, a / rx - b / rx, tx) *
                                        factor(rx_level, a % rx - b % rx, rx);
                ASSERT_LT(
                    std::abs(mean_product(gains[0] + a, gains[0] + b, draws, links) -
                             expected),
                    0.03)
                    << a << ", " << b;
            }
    }
}

// A Lorentzian line of full width w has the autocorrelation exp(-pi w lag).
TEST_P(impairments, give_the_carrier_its_offset_and_its_linewidth_on_every_antenna)
{
    constexpr int count = 400000;
    channel_settings settings = noiseless(1, 2, 0);
    settings.k_factor = HUGE_VAL;
    settings.carrier_offset = -0.123;
    settings.phase_noise = 0.01;
    const streams out = through(settings, tone_of(0, count + 100));
    for (const int lag : { 0, 1, 10, 30, 100 })
        EXPECT_LT(std::abs(mean_product(out[0] + lag, out[0], count) -
                           std::exp(-pi * 0.01 * lag) * phasor(-0.123 * lag)),
                  0.02)
            << lag;
    EXPECT_NEAR(std::abs(mean_product(out[0], out[1], count)), 1, 1e-5);
}

TEST_P(impairments, delay_a_tone_by_any_fraction_and_resample_it_at_any_clock)
{
    constexpr int count = 3000;
    constexpr double tolerance = 6e-4;
    for (const double frequency : { 0.01, -0.25, 0.41 }) {
        const streams in = tone_of(frequency, count + 100);
        for (const double delay : { 0.02, 3.5, 40.9 }) {
            channel_settings settings = noiseless(1, 1, 0);
            settings.paths = { { 0, 0, true } };
            const sample gain = through(settings, in)[0][0];
            settings.paths[0].delay = delay;
            const streams out = through(settings, in);
            for (int i = 100; i < count; ++i)
                ASSERT_LT(std::abs(out[0][i] -
                                   gain * sample(phasor(frequency * (i - 16 - delay)))),
                          tolerance);
        }
        for (const double clock_offset : { 0.0, 40e-6, -1e-3, 0.01 }) {
            streams out(1, count);
            ASSERT_EQ(resampler(1, clock_offset, 2.3)
                          .run(in.data(), 0, count + 100, out.data(), count)
                          .produced,
                      count);
            for (int i = 20; i < count; ++i)
                ASSERT_LT(
                    std::abs(out[0][i] -
                             sample(phasor(frequency * (i / (1 + clock_offset) - 2.3)))),
                    tolerance)
                    << frequency << ", " << clock_offset;
        }
    }
}

TEST_P(impairments, convolve_with_measured_taps)
{
    constexpr int count = 2000;
    constexpr int length = 301;
    std::mt19937 random(70);
    channel_settings settings = noiseless(2, 3, 0);
    settings.taps.resize(2);
    for (auto& from_antenna : settings.taps)
        for (int n = 0; n < 3; ++n) {
            const streams taps = oracle::noise(1, length, 0.1, random);
            from_antenna.emplace_back(taps[0], taps[0] + length);
        }
    const streams in = oracle::noise(2, count, 1, random);
    const streams out = through(settings, in);
    for (int n = 0; n < 3; ++n)
        for (int i = 0; i < count; i += 7) {
            sample expected;
            for (int m = 0; m < 2; ++m)
                for (int delay = 0; delay < length && delay <= i; ++delay)
                    expected += settings.taps[m][n][delay] * in[m][i - delay];
            ASSERT_LT(std::abs(out[n][i] - expected), 1e-4);
        }
}

TEST(multipath, gives_the_same_output_however_the_stream_is_cut)
{
    constexpr int count = 5000;
    std::mt19937 random(71);
    const streams in = oracle::noise(2, count + 100, 1, random);
    channel_settings settings{ 2, 1, 10, 0, 0.01, 1, 3, 0.5, 0.5, 1e-3, 0.1 };
    settings.paths = paths_of("etu", 0, 3e7);
    const auto run = [&](int step) {
        resampler clock(2, 3e-3);
        fader channel(settings);
        streams resampled(2, step);
        std::vector<sample> out(count + step);
        for (int read = 0, written = 0; written < count;) {
            const auto done = clock.run(in.data(),
                                        read,
                                        std::min(step, count + 100 - read),
                                        resampled.data(),
                                        step);
            sample* const to = &out[written];
            channel.run(resampled.data(), done.produced, &to);
            read += done.consumed;
            written += done.produced;
        }
        out.resize(count);
        return out;
    };
    for (const int step : { 1, 37, 257 })
        EXPECT_TRUE(run(step) == run(count + 100)) << step;
}

} // namespace
} // namespace gr::gpsk
