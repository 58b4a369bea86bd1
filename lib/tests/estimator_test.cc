// SPDX-License-Identifier: GPL-3.0-or-later
// Each of the receiver's estimators alone, on a signal made here from its formula.

#include "frontend/tone_canceller.h"
#include "spacetime/encode/stream_encoder.h"
#include "spacetime/iterative/chain_feedback.h"
#include "support/phasors.h"
#include "tests/fixtures.h"
#include "tests/oracle.h"
#include "waveform/single_carrier/preamble.h"
#include "waveform/single_carrier/symbol_tracker.h"
#include "waveform/single_carrier/timing_detector.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <optional>
#include <random>
#include <tuple>
#include <vector>

namespace gr::gpsk {
namespace {

//! The root-raised-cosine pulse of unit energy, with t in symbols.
double ideal_pulse(double t)
{
    constexpr double b = 0.35;
    t += 1e-7; // beside the removable poles
    return (std::sin(pi * t * (1 - b)) + 4 * b * t * std::cos(pi * t * (1 + b))) /
           (pi * t * (1 - 16 * b * b * t * t));
}

//! One antenna's samples of the preamble and then QPSK, at unit Es and 4 samples a
//! symbol.
struct ideal_burst {
    static constexpr int sps = 4;
    static constexpr int start = 400;

    double delay = 0;   // of the first symbol after `start`, in samples
    double carrier = 0; // cycles per symbol
    double clock_offset = 0;
    double snr = 1e9;
    int payload = 200;
    std::vector<sample> symbols{};

    synchronisation truth() const { return { instant{ start, 0 } + delay, carrier }; }

    history make(std::mt19937& random)
    {
        symbols.clear();
        for (int i = 0; i < format::preamble_length + payload; ++i)
            symbols.push_back(i < format::preamble_length
                                  ? format::preamble_symbol(i)
                                  : sample(phasor(random() % 4 / 4.0)));
        const int length = 2 * start + static_cast<int>(symbols.size()) * sps;
        const streams noise = oracle::noise(1, length, std::sqrt(sps / snr), random);
        history samples(1, length);
        samples.append(length);
        for (int i = 0; i < length; ++i) {
            const double t = (i - start - delay) / sps / (1 + clock_offset);
            std::complex<double> sum;
            for (int k = std::max(0, static_cast<int>(t) - 8);
                 k <= t + 8 && k < static_cast<int>(symbols.size());
                 ++k)
                sum += ideal_pulse(t - k) * std::complex<double>(symbols[k]);
            *samples.at(0, i) = sample(sum * phasor(carrier * i / sps)) + noise[0][i];
        }
        return samples;
    }
};

//! The mean and the root mean square of some errors.
struct error_statistics {
    void add(double error)
    {
        sum += error;
        squares += error * error;
        ++count;
    }
    double mean() const { return sum / count; }
    double rms() const { return std::sqrt(squares / count); }

    double sum = 0;
    double squares = 0;
    int count = 0;
};

TEST(matched_filter, restores_the_symbols_at_any_delay_and_carrier)
{
    std::mt19937 random(40);
    for (const double delay : { 0.0, 0.3, 0.77 }) {
        ideal_burst burst{ delay, 0.04 };
        const history samples = burst.make(random);
        matched_filter filter(burst.sps, 8, 128);
        planes out(2, 128);
        filter.load(samples, 0, burst.start, 128, burst.carrier, 0);
        filter.values({ delay }, rows_of(out));
        for (int i = 0; i < 128; ++i)
            ASSERT_LT(std::abs(sample(out.row(0)[i], out.row(1)[i]) - burst.symbols[i]),
                      0.01);
    }
}

TEST(preamble_search, finds_the_timing_and_the_carrier_to_within_its_grid)
{
    std::mt19937 random(41);
    for (int trial = 0; trial <= 20; ++trial) {
        ideal_burst burst{ 0.23 * trial, 0.005 * trial - 0.05, 0, 10 };
        const history samples = burst.make(random);
        preamble_search search(1, burst.sps, 0.05);
        const std::optional<candidate> found = search.next(samples);
        ASSERT_TRUE(found);
        // Half a step of the grid, and a fifth of that again for the noise.
        EXPECT_NEAR(found->first_symbol.whole + found->first_symbol.fraction,
                    burst.start + burst.delay,
                    1.2 * burst.sps / 4);
        EXPECT_NEAR(found->carrier, burst.carrier, 1.2 * 0.0125);
        EXPECT_FALSE(search.next(samples));
    }
}

TEST(acquisition, comes_near_the_cramer_rao_bounds_and_measures_both_levels)
{
    constexpr double snr = 4;
    std::mt19937 random(42);
    error_statistics timing, carrier, signal, noise;
    acquisition estimator(1, 1, ideal_burst::sps);
    for (int trial = 0; trial < 200; ++trial) {
        ideal_burst burst{ 0.01 * trial - 1, 0.0001 * trial + 0.01, 0, snr, 20 };
        const history samples = burst.make(random);
        const synchronisation found =
            estimator.refine(samples, { { burst.start, 0 }, 0.02 });
        estimator.measure(samples, found);
        timing.add((found.first_symbol.whole - burst.start + found.first_symbol.fraction -
                    burst.delay) /
                   burst.sps);
        carrier.add(found.carrier - burst.carrier);
        signal.add(estimator.levels()[0].signal - 1);
        noise.add(estimator.levels()[0].noise * snr - 1);
    }
    // For 8 segments of 16 symbols, each with a phase of its own, at one sample a symbol.
    // The raised cosine's squared slopes there add up to 1.79. The last factor is the
    // squaring loss, 1 + (pi^2 b / 2) / (1.79 SNR).
    EXPECT_LT(timing.rms(),
              1.2 * std::sqrt(1 / (2 * 1.79 * 128 * snr) * (1 + 0.965 / snr)));
    EXPECT_LT(carrier.rms(), 1.2 * std::sqrt(6 / (8 * 16 * 255 * snr)) / two_pi);
    EXPECT_NEAR(signal.mean(), 0, 0.02);
    EXPECT_NEAR(noise.mean(), 0, 0.03);
}

TEST(acquisition, measures_the_delay_spread_roughly_and_tells_echoes_from_noise)
{
    std::mt19937 random(49);
    acquisition estimator(1, 1, ideal_burst::sps);
    for (const auto& [delay, gain, snr] : { std::tuple(1, 0.0F, 300.0),
                                            { 1, 0.0F, 2.0 },
                                            { 3, 0.7F, 300.0 },
                                            { 14, 0.3F, 300.0 } }) {
        ideal_burst burst{ 0, 0, 0, snr };
        history samples = burst.make(random);
        for (int64_t i = samples.end() - 1; i >= delay; --i)
            *samples.at(0, i) += sample(0, gain) * *samples.at(0, i - delay);
        estimator.measure(samples, estimator.refine(samples, { { burst.start, 0 }, 0 }));
        const double spread =
            delay * gain / (1 + gain * gain) / burst.sps; // of two paths
        EXPECT_NEAR(estimator.echoes().delay_spread, spread, 0.4 * spread) << delay;
        EXPECT_EQ(estimator.echoes().exceed_noise, gain > 0) << delay;
    }
}

TEST(timing_detector, has_unit_slope_and_the_variance_that_it_states)
{
    constexpr int stretch = 128;
    constexpr int stretches = 300;
    constexpr double late = 0.04; // symbols
    std::mt19937 random(43);
    matched_filter filter(ideal_burst::sps, 8, stretch);
    planes y(4, stretch);
    for (const double snr : { 0.5, 10.0, 1e5 }) {
        ideal_burst burst{ 0, 0, 0, snr, stretches * stretch };
        const history samples = burst.make(random);
        const auto detect = [&](int number, double delay) {
            filter.load(
                samples, 0, burst.start + number * stretch * burst.sps, stretch, 0, 0);
            filter.values_and_slopes(delay * burst.sps, rows_of(y));
            timing_detector detector(stretch);
            detector.add(rows_of(y), rows_of(y).from(2), snr, 1 / snr);
            return detector;
        };
        error_statistics on_time, slope;
        for (int number = 1; number <= stretches; ++number) {
            const timing_detector right = detect(number, 0);
            on_time.add(right.error() / std::sqrt(right.variance()));
            slope.add((detect(number, -late).error() - right.error()) / late);
        }
        EXPECT_NEAR(on_time.rms(), 1, 0.15) << snr;
        EXPECT_NEAR(slope.mean(), 1, 0.15) << snr;
    }
}

TEST(timing_loop, learns_a_clock_offset_and_coasts_on_it)
{
    constexpr double clock_offset = 50e-6;
    std::mt19937 random(44);
    std::normal_distribution<double> noise(0, 0.01);
    timing_loop loop(1e-4, 0);
    double error = 0;
    for (int stretch = 0; stretch < 300; ++stretch) {
        loop.advance(128);
        error += 128 * (clock_offset - loop.clock_offset());
        if (stretch < 200)
            error -= loop.correct(error + noise(random), 1e-4);
    }
    EXPECT_NEAR(loop.clock_offset(), clock_offset, 1e-6);
    // Four deviations of a loop that remembers 40 stretches. Without it, 1.9 symbols.
    EXPECT_NEAR(error, 0, 0.03);
}

TEST(symbol_tracker, follows_a_clock_offset_and_gives_unit_noise)
{
    constexpr double snr = 100;
    std::mt19937 random(45);
    ideal_burst burst{ 0.4, 0, -50e-6, snr, 200 * 128 };
    const history samples = burst.make(random);
    symbol_tracker tracker(1, burst.sps);
    tracker.start(burst.truth(), { { 1, 1 / snr } }, true);
    error_statistics noise;
    for (int at = format::preamble_length; at < burst.payload; at += 128) {
        const streams& symbols = tracker.read(samples, 128);
        for (int i = 0; i < 128; ++i)
            noise.add(std::abs(symbols[0][i] - 10.0F * burst.symbols[at + i]));
    }
    EXPECT_NEAR(noise.rms(), 1, 0.03);
}

constexpr int tile = 512;
constexpr int window = tiles_per_window * tile;

streams tone_in_noise(double frequency, int length, int stop, std::mt19937& random)
{
    streams x = oracle::noise(1, length, 0.1, random);
    for (int i = 0; i < stop; ++i)
        x[0][i] += sample(phasor(frequency * i + 0.3));
    return x;
}

TEST(tone_finder, places_a_line_between_its_bins_and_finds_none_in_noise)
{
    std::mt19937 random(46);
    tone_finder finder(window);
    for (const double frequency : { 0.0, 0.01234, -0.3, 0.4999 }) {
        const auto found =
            finder.strongest(tone_in_noise(frequency, window, window, random)[0]);
        ASSERT_TRUE(found);
        EXPECT_NEAR(*found * window, frequency * window, 0.02);
        EXPECT_FALSE(finder.strongest(tone_in_noise(frequency, window, 0, random)[0]));
    }
}

TEST(tone_canceller, leaves_only_the_noise_while_a_tone_lasts_and_after_it_stops)
{
    std::mt19937 random(47);
    tone_finder finder(window);
    for (const int stop : { 20 * tile, 20 * tile + 100, 20 * tile + 500 }) {
        streams x = tone_in_noise(0.0731, 30 * tile, stop, random);
        tone_canceller canceller(tile, 4);
        for (int end = tile; end <= x.length(); end += tile) {
            canceller.clean(x[0] + end - tile, 0, tile);
            canceller.end_tile(x[0] + end - tile);
            if (end == window) {
                EXPECT_TRUE(canceller.acquire(finder, x[0]));
            } else if (canceller.has_stopped_tones()) {
                sample* const first = x[0] + end - window;
                const std::vector<sample> before(first, first + window);
                canceller.release(first);
                EXPECT_NEAR(std::mismatch(before.begin(), before.end(), first).second -
                                x[0],
                            stop,
                            2);
            }
        }
        for (const sample* from = x[0]; from < x[0] + x.length(); from += tile)
            ASSERT_LT(inner_product(from, from, tile).real() / tile, 1.3 * 0.01)
                << from - x[0];
    }
}

TEST(tone_canceller, lets_go_in_a_guard_of_just_the_tones_that_a_burst_would_hide)
{
    constexpr int guard = 24 * 4;
    std::mt19937 random(49);
    tone_finder finder(window);
    for (int stop = window; stop < 6 * tile; stop += 37) {
        // DC lasts. Three tones stop, and after the guard comes a burst 20 dB above each.
        streams wanted = oracle::noise(1, 8 * tile, 0.01, random);
        const streams burst = oracle::noise(1, 8 * tile, 1, random);
        std::vector<sample> x(8 * tile);
        for (int i = 0; i < 8 * tile; ++i) {
            wanted[0][i] += i < stop + guard ? 0 : burst[0][i];
            x[i] = wanted[0][i] + 0.3F;
            for (const double frequency : { 0.04, -0.04, 0.085 })
                x[i] += i < stop ? 0.1F * sample(phasor(frequency * i)) : 0;
        }
        tone_canceller canceller(tile, 4);
        for (int end = window; end <= 8 * tile; end += tile) {
            if (end == window) {
                canceller.acquire(finder, x.data());
            } else {
                canceller.clean(&x[end - tile], 0, tile);
                canceller.end_tile(&x[end - tile]);
            }
            canceller.release(&x[end - window]);
        }
        double left = 0;
        for (int i = stop + guard; i < stop + guard + tile; ++i)
            left += std::norm(x[i] - wanted[0][i]);
        EXPECT_LT(left / tile, 0.1 * 0.1 / 10) << stop; // a tenth of one tone's power
    }
}

TEST(chain_feedback, measures_the_residual_carrier_offset)
{
    constexpr int codewords = 300;
    std::mt19937 random(48);
    for (const char* spec : { "v2:8", "v2:8@4", "v4:2" }) {
        const auto c = constellation::make(spec)->definition();
        const int slots = slots_for(codewords, 1, c->block_length());
        const std::vector<int32_t> indices =
            oracle::indices(c->size(), codewords, random);
        streams x(1, slots);
        stream_encoder encoder(c, 1);
        encoder.reference(x.data(), 0);
        encoder.differential(indices.data(), codewords, x.data(), c->block_length());
        const streams noise = oracle::noise(1, slots, 0.1, random);
        for (int i = 0; i < slots; ++i)
            x[0][i] = x[0][i] * sample(phasor(0.002 * i)) + noise[0][i];
        received_chains chains(1, 1);
        chains.start(c->shape);
        chains.append(x, slots);
        EXPECT_NEAR(
            chain_feedback(c, 1).residual_carrier(chains, codewords, indices.data()),
            0.002,
            5e-5)
            << spec;
    }
}

} // namespace
} // namespace gr::gpsk
