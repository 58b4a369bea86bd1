// SPDX-License-Identifier: GPL-3.0-or-later
// What real air does to packets 12 dB above their threshold. Each case prints the share
// that survives, and GPSK_FULL_SIZE=1 runs the sizes that the manual quotes.

#include "tests/air.h"
#include "tests/fixtures.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <fmt/format.h>
#include <functional>
#include <iostream>
#include <random>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

float amplitude_of(double db) { return static_cast<float>(std::pow(10, db / 20)); }

struct survivor {
    const char* name;
    const char* waveform;
    const char* spec;
    const char* fec; //!< of rate 1/2
    double snr_db;
};

std::ostream& operator<<(std::ostream& out, const survivor& each)
{
    return out << each.name;
}

class survival : public testing::TestWithParam<survivor>
{
protected:
    //! What becomes of a sample, given its antenna and how long after the event it comes.
    using event = std::function<sample(int antenna, int64_t age, sample x)>;

    static int packets() { return std::getenv("GPSK_FULL_SIZE") ? 500 : 40; }
    static bool is_ofdm() { return GetParam().waveform == std::string("ofdm"); }
    static int preamble_length() { return is_ofdm() ? 8 * 80 : 128 * 4; }
    static modem_settings on(int antennas)
    {
        return { antennas, 0, 4, 0.05, GetParam().waveform };
    }

    //! The packets have unit power at each antenna.
    static air packets_on(int antennas, int count, int payload_bytes = 256)
    {
        air link(GetParam().spec, count, on(antennas), payload_bytes, GetParam().fec);
        link.shift(0.013);
        link.add_noise(GetParam().snr_db);
        const auto level = static_cast<float>(link.signal_level());
        link.change([level](int, int64_t, sample x) { return x / level; });
        return link;
    }

    static void report(const std::string& name, size_t arrived, int sent)
    {
        fmt::print("{}, {}: {} of {}\n", GetParam().name, name, arrived, sent);
        EXPECT_GE(static_cast<double>(arrived), 0.95 * sent) << name;
    }

    //! Each packet meets the event at another place: first over its whole length, and
    //! then over its preamble and header.
    static void
    sweep(const std::string& name, int antennas, const event& f, int bytes = 256)
    {
        for (const bool is_early : { false, true }) {
            air link = packets_on(antennas, packets(), bytes);
            const int length = link.burst_length();
            const int span = is_early ? (is_ofdm() ? 14 * 80 : 310 * 4) : length;
            link.change([&](int n, int64_t i, sample x) {
                const int64_t age = i % length - i / length * span / packets();
                return age < 0 ? x : f(n, age, x);
            });
            report(name + (is_early ? ", early" : ""),
                   link.receive().delivered.size(),
                   packets());
        }
    }

    sample gaussian(double db)
    {
        const float re = d_normal(d_random);
        return amplitude_of(db) * sample(re, d_normal(d_random));
    }

    std::mt19937 d_random{ 60 };
    std::normal_distribution<float> d_normal{ 0, std::sqrt(0.5F) };
};

INSTANTIATE_TEST_SUITE_P(
    ,
    survival,
    testing::Values(
        survivor{ "single_carrier", "single-carrier", "v2:8", "cc", 15 },
        survivor{ "ofdm", "ofdm", "v2:8", "cc", 15 },
        survivor{ "single_carrier_shells", "single-carrier", "shell:8", "cc1/2", 17 },
        survivor{ "ofdm_shells", "ofdm", "shell:8", "cc1/2", 17 }),
    [](const auto& each) { return each.param.name; });

TEST_P(survival, of_impulses_alone_and_in_runs)
{
    if (is_ofdm() && !constellation::make(GetParam().spec)->shells().empty() &&
        !std::getenv("GPSK_FULL_SIZE"))
        GTEST_SKIP()
            << "shells on OFDM are at 95% itself, which only the full size shows";
    for (const int antennas : { 1, 2 })
        for (const auto& [db, run, spacing] : { std::tuple(20, 1, 1000U),
                                                { 30, 1, 1000 },
                                                { 40, 1, 1000 },
                                                { 30, 8, 1000 },
                                                { 40, 8, 1000 },
                                                { 40, 24, 4000 } }) {
            air link = packets_on(antennas, packets());
            for (int64_t i = 0; i + run <= link.received().length(); ++i)
                if (d_random() % spacing == 0)
                    for (int k = 0; k < antennas * run; ++k)
                        link.received()[k / run][i + k % run] += gaussian(db);
            report(fmt::format("{} antenna(s), runs of {} at {} dB", antennas, run, db),
                   link.receive().delivered.size(),
                   packets());
        }
}

TEST_P(survival, of_a_jammer_on_one_of_two_antennas)
{
    for (const int db : { 10, 30 })
        for (const int length : { 300, 100000 }) {
            const std::string name = fmt::format(" at {} dB for {}", db, length);
            sweep("noise" + name, 2, [&](int n, int64_t age, sample x) {
                return n == 1 && age < length ? x + gaussian(db) : x;
            });
            sweep("a chirp" + name, 2, [&](int n, int64_t age, sample x) {
                const sample chirp =
                    air::tone(1e-4 * static_cast<double>(age % 900) - 0.09, age % 900);
                return n == 0 && age < length ? x + amplitude_of(db) * chirp : x;
            });
        }
}

TEST_P(survival, of_a_step_in_gain)
{
    for (const int db : { -20, 20 })
        for (const auto& [stepped, antennas] : { std::pair(1, 1), { 1, 2 }, { 2, 2 } })
            sweep(fmt::format("{} dB on {} of {}", db, stepped, antennas),
                  antennas,
                  [stepped = stepped, gain = amplitude_of(db)](int n, int64_t, sample x) {
                      return n < stepped ? gain * x : x;
                  });
}

TEST_P(survival, of_an_antenna_that_is_stuck)
{
    for (const float size : { 0.0F, 1e-3F, 1.0F, 30.0F, 1e9F }) {
        const sample constant = size * sample(0.6F, -0.8F);
        air link = packets_on(2, packets());
        link.change([&](int n, int64_t, sample x) { return n == 1 ? constant : x; });
        const air::outcome result = link.receive();
        report(fmt::format("always at {}", size), result.delivered.size(), packets());
        EXPECT_EQ(result.counts.detections, result.delivered.size());
        sweep(fmt::format("at {}", size), 2, [&](int n, int64_t, sample x) {
            return n == 0 ? constant : x;
        });
    }
}

TEST_P(survival, of_a_capture_that_starts_within_the_preamble)
{
    const int lead = is_ofdm() ? 0 : 8 * 4; // the first pulse's
    for (const int antennas : { 1, 2 })
        for (const float dc : { 0.0F, 1.0F }) {
            air link = packets_on(antennas, packets() + 1);
            link.change([dc](int, int64_t, sample x) { return x + dc; });
            size_t arrived = 0;
            for (int k = 0; k < packets(); ++k) {
                // The last eighth of them lack exactly half.
                const int missed =
                    lead + std::min(preamble_length() / 2,
                                    k * preamble_length() * 4 / 7 / packets());
                const air::outcome result = link.receive_part(
                    k * link.burst_length() + missed, link.burst_length());
                arrived += result.delivered == std::vector{ k } ? 1 : 0;
            }
            report(
                fmt::format("{} antenna(s), DC of {}", antennas, dc), arrived, packets());
        }
}

TEST_P(survival, of_long_packets_whose_clock_is_tracked_through_an_event)
{
    for (const float gain : { 0.1F, 10.0F, 0.0F }) {
        air link = packets_on(2, 4, 4000);
        link.change([&](int n, int64_t i, sample x) {
            if (i % link.burst_length() < 2000)
                return x;
            return gain > 0 ? gain * x : x + static_cast<float>(n) * gaussian(30);
        });
        EXPECT_EQ(link.receive().delivered, air::first(4)) << gain;
    }
}

TEST_P(survival, is_the_same_however_the_stream_is_cut)
{
    air link = packets_on(2, 12);
    link.change([&](int n, int64_t i, sample x) {
        x += gaussian((is_ofdm() ? 12 : 15) - GetParam().snr_db); // so that some fail
        x += d_random() % 300 == 0 ? gaussian(35) : 0;
        return i / 7000 % 4 == n ? 5 : i / 5000 % 2 == 0 ? x : 0.1F * x;
    });
    const air::outcome whole = link.receive(1 << 30);
    EXPECT_GT(whole.counts.packets_ok, 1U);
    EXPECT_GT(whole.counts.crc_failures, 0U);
    for (const int step : { 1, 37, 4099 }) {
        const air::outcome cut = link.receive(step);
        EXPECT_EQ(cut.delivered, whole.delivered) << step;
        EXPECT_EQ(cut.counts.detections, whole.counts.detections) << step;
    }
}

TEST_P(survival, needs_no_foreign_burst_to_be_counted_as_lost)
{
    double phase = 0;
    sample held;
    std::vector<sample> period(64);
    const auto sign = [this] { return d_random() % 2 == 0 ? 1.0F : -1.0F; };
    const auto fsk = [&](int length, double shift) {
        return [&, length, shift](int64_t i) {
            held = i % length == 0 ? sign() : held;
            return air::tone(phase += shift * held.real(), 1);
        };
    };
    const auto psk = [&](int length, unsigned order) {
        return [&, length, order](int64_t i) {
            return held = i % length == 0 ? air::tone(1.0 / order, d_random() % order)
                                          : held;
        };
    };
    const auto chirp = [&](int length, double band) {
        return [&, length, band](int64_t i) {
            return air::tone(
                phase += band * (static_cast<double>(i % length) / length - 0.5), 1);
        };
    };
    const auto ofdm =
        [&](int64_t i) { // like 802.11a: a short symbol ten times, then data
            if (i % 80 == 0 && i != 80)
                std::generate(period.begin(), period.end(), [&] { return gaussian(0); });
            return period[i < 160 ? i % 16 : i % 80 % 64];
        };
    const std::pair<const char*, std::function<sample(int64_t)>> kinds[] = {
        { "slow FSK", fsk(100, 0.02) },
        { "fast FSK", fsk(8, 0.03) },
        { "BPSK", psk(4, 2) },
        { "slow BPSK", psk(10, 2) },
        { "QPSK", psk(4, 4) },
        { "chirps", chirp(512, 0.25) },
        { "short chirps", chirp(80, 0.8) },
        { "OFDM", ofdm },
        { "noise", [&](int64_t) { return gaussian(0); } },
    };
    constexpr int spacing = 6000;
    for (const int antennas : { 1, 2 })
        for (const auto& [name, burst] : kinds) {
            streams heard(antennas, int64_t{ spacing } * packets());
            for (int64_t i = 0, length = 0; i < heard.length(); ++i) {
                length = i % spacing == 0 ? 200 + d_random() % 4000 : length;
                const sample x = i % spacing < length ? burst(i % spacing) : 0;
                for (int n = 0; n < antennas; ++n)
                    heard[n][i] = x * air::tone(0.3, n) + gaussian(-50);
            }
            receiver listener(on(antennas).make_synchroniser(),
                              { {}, true },
                              { [](const received_packet&) {} });
            listener.push(heard.data(), 0, static_cast<int>(heard.length()));
            listener.finish();
            fmt::print("{}, {} on {}: {} of {} counted\n",
                       GetParam().name,
                       name,
                       antennas,
                       listener.counts().detections,
                       packets());
            EXPECT_LE(listener.counts().detections, packets() / 100U) << name;
        }
}

} // namespace
} // namespace gr::gpsk
