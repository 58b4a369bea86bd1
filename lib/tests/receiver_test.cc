// SPDX-License-Identifier: GPL-3.0-or-later
#include "tests/air.h"
#include "tests/fixtures.h"
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <gnuradio/gpsk/packet_simulation.h>
#include <random>
#include <tuple>
#include <utility>

namespace gr::gpsk {
namespace {

using testing::ElementsAre;

SUITE_ON_EACH_TARGET(modem);

TEST_P(modem, carries_every_design_from_any_antennas_at_any_sps)
{
    int sps = 0;
    for (const char* spec : { "o:2",
                              "v2:8",
                              "v3:10",
                              "o:128",
                              "v1:6@4",
                              "v4:1",
                              "v4:3",
                              "v2:8+v3:2",
                              "dense:12",
                              "dense:16@8" })
        for (int antennas = 1; antennas <= constellation::make(spec)->block_length();
             ++antennas) {
            air link(spec, 2, { 1, antennas, 2 + sps++ % 15 }, 7 * antennas - 7);
            link.shift(-0.05);
            const air::outcome result = link.receive();
            ASSERT_EQ(result.delivered, air::first(2)) << spec << ", " << antennas;
            EXPECT_EQ(result.counts.detections, 2U) << spec << ", " << antennas;
        }
}

TEST(receiver, gives_the_same_result_however_the_stream_is_cut)
{
    air link("o:4", 40, { 2 });
    link.shift(0.03);
    link.change([](int, int64_t i, sample x) { return x + air::tone(0.02, i); });
    link.add_noise(0);
    const air::outcome whole = link.receive(1 << 30);
    EXPECT_GT(whole.counts.packets_ok, 10U);
    EXPECT_GT(whole.counts.crc_failures, 0U);
    for (const int step : { 1, 37, 4099 })
        EXPECT_EQ(link.receive(step).delivered, whole.delivered) << step;
}

TEST(receiver, reports_each_packets_place_carrier_and_snr)
{
    air link("v2:8@4", 10, { 3, 3 });
    link.mix([](int, int n) { return std::pow(10.0F, static_cast<float>(-n) / 4); });
    link.shift(-0.021);
    // For 8 segments of 16 symbols, at SNRs of 20, 15 and 10 dB.
    const double cramer_rao = std::sqrt(6 / (8 * 16 * 255 * 141.6)) / two_pi;
    link.add_noise(20);
    const air::outcome result = link.receive();
    ASSERT_EQ(result.delivered, air::first(10));
    for (const received_packet& packet : result.packets) {
        EXPECT_EQ(packet.burst.sample_offset,
                  packet.header.sequence * link.burst_length());
        EXPECT_NEAR(packet.burst.carrier_offset, -0.021, 4 * cramer_rao);
        for (int n = 0; n < 3; ++n)
            EXPECT_NEAR(packet.burst.snr_db[n], 20 - 5 * n, 1.5);
    }
}

TEST(receiver, works_at_any_level_and_with_unequal_gains)
{
    for (const float level : { 1e-12F, 1e-5F, 32768.0F, 1e12F }) {
        air link("o:4", 20, { 2 });
        link.add_noise(2.7); // too little for one antenna alone
        link.change(
            [level](int n, int64_t, sample x) { return x * (n == 0 ? level : 1); });
        EXPECT_EQ(link.receive().delivered, air::first(20)) << level;
    }
}

TEST(receiver, needs_only_one_live_antenna_at_each_end)
{
    for (int live = 0; live < 8; ++live) {
        air link("v4:1", 3, { 8 }, 20);
        link.mix(
            [live](int m, int n) { return m == live && n == 7 - live ? 1.0F : 0.0F; });
        link.shift(0.007 * live);
        link.add_noise(17);
        link.change([live](int n, int64_t, sample x) { // silent, quiet and loud dead ones
            return n == 7 - live ? x
                                 : x * static_cast<float>(n % 3 * n % 3 * 100 + n % 2);
        });
        EXPECT_EQ(link.receive().delivered, air::first(3)) << live;
    }
}

TEST(receiver, combines_64_antennas)
{
    air link("o:4", 3, { 64 });
    link.shift(0.04);
    link.add_noise(-5);
    EXPECT_EQ(link.receive().delivered, air::first(3));
}

TEST(receiver, searches_a_wider_range_when_asked)
{
    for (const double carrier : { -0.45, -0.15, 0.06, 0.31 }) {
        air link("v2:8", 5, { 2, 0, 4, 0.45 });
        link.shift(carrier);
        link.add_noise(10);
        const air::outcome result = link.receive();
        ASSERT_EQ(result.delivered, air::first(5)) << carrier;
        EXPECT_NEAR(result.packets[0].burst.carrier_offset, carrier, 0.002);
    }
    EXPECT_THAT(
        [] {
            air("o:4", 1, { 1, 0, 2, 0.5 }).receive();
        },
        is_refused_with("max_carrier_offset is 0.5"));
}

TEST(receiver, loses_nothing_to_dc_and_a_tone_from_the_first_sample_on)
{
    for (const double db : { -10, 0, 20, 40 })
        for (const double frequency : { 0.0013, 0.009, -0.0631, 0.3 }) {
            air link("v2:8", 20, { 2 });
            const auto level =
                static_cast<float>(link.signal_level() * std::pow(10, db / 20));
            link.change([&](int n, int64_t i, sample x) {
                return x + level * (air::tone(frequency, i + 9 * n) + sample(0, 1));
            });
            link.add_noise(12);
            EXPECT_EQ(link.receive().delivered, air::first(20))
                << db << " dB at " << frequency;
        }
}

TEST(receiver, recovers_when_a_tone_starts_or_stops)
{
    air link("v2:8", 60, { 2 });
    const int64_t third = 20 * link.burst_length() + 1000;
    link.change([&](int, int64_t i, sample x) {
        return i / third == 1 ? x + 3.0F * air::tone(0.05, i) : x;
    });
    link.add_noise(15);
    const air::outcome result = link.receive();
    EXPECT_GE(result.delivered.size(), 50U);
    EXPECT_THAT(result.delivered, testing::IsSupersetOf({ 19, 26, 39, 46, 59 }));
}

TEST(receiver, counts_each_short_packet_once_though_a_tone_makes_it_read_them_again)
{
    constexpr uint64_t packets = 30;
    for (const float level : { 0.3F, 0.5F, 1.0F, 3.0F })
        for (int64_t start = 0; start < 24000; start += 1900) {
            air link("v2:8", packets, { 2 }, 16);
            link.change([&](int, int64_t i, sample x) {
                return i < start ? x : x + level * air::tone(0.05, i);
            });
            link.add_noise(15);
            const packet_counts counts = link.receive().counts;
            ASSERT_LE(counts.packets_ok + counts.crc_failures + counts.interruptions,
                      packets)
                << level << " from " << start;
            ASSERT_EQ(counts.detections,
                      counts.packets_ok + counts.crc_failures + counts.interruptions +
                          counts.header_failures);
        }
}

TEST(receiver, takes_the_packet_that_starts_as_tones_stop)
{
    for (const int tones : { 1, 3 })
        for (int packet = 6; packet < 18; ++packet) {
            air link("v2:64", 20, { 2 });
            link.change([&](int, int64_t i, sample x) {
                for (int k = 0; k < tones && i < packet * link.burst_length(); ++k)
                    x += 0.7F * air::tone(0.05 - 0.04 * k, i);
                return x;
            });
            link.add_noise(25);
            ASSERT_THAT(link.receive().delivered,
                        testing::IsSupersetOf({ packet, packet + 1 }))
                << tones;
        }
}

TEST(receiver, takes_the_packet_after_a_payload_of_one_repeated_codeword)
{
    for (const char* spec : { "o:4", "v2:8", "v2:8@4", "v4:1" })
        for (int length = 200; length < 1400; length += 90) {
            // Without error correction, scrambling leaves these bytes all alike.
            bytes payload(length, 0x55 * (length % 4));
            scramble({ &fec_named("none"), length, 0 }, payload.data());
            air link(spec, 2, { 2 }, length, "none");
            link.replace(0, payload);
            link.add_noise(25);
            ASSERT_THAT(link.receive().delivered, testing::Contains(1))
                << spec << ", " << length;
        }
}

TEST(receiver, takes_the_next_packet_after_one_that_was_cut_off)
{
    air link("v2:8", 4, { 1 }, 2000);
    link.add_noise(20);
    sample* const x = link.received()[0];
    const int length = link.burst_length();
    std::copy(x + 2 * length, x + 4 * length, x + length + 3001);
    std::fill(x + 3 * length + 3001, x + 4 * length, 0);
    const air::outcome result = link.receive();
    EXPECT_THAT(result.delivered, ElementsAre(0, 2, 3));
    EXPECT_EQ(result.counts.interruptions, 1U);
}

TEST(receiver, tells_a_mismatched_code_of_any_design)
{
    for (const char* sent : { "o:4", "o:4@4", "v4:1" })
        for (const char* expected : { "v2:4", "v2:4@4", "v4:2" }) {
            air link(sent, 4, { 2 });
            link.add_noise(15);
            const packet_counts counts = link.receive(5000, expected).counts;
            EXPECT_EQ(counts.code_mismatches, 4U) << sent << " as " << expected;
            EXPECT_EQ(counts.packets_ok + counts.crc_failures, 0U);
        }
}

TEST(receiver, detects_nothing_in_noise_or_in_a_foreign_signal)
{
    for (const int antennas : { 1, 2, 8 })
        for (const float common : { 0.0F, 10.0F }) {
            std::mt19937 random(15);
            air link("o:2", 1, { antennas }, 8000);
            const streams foreign =
                oracle::noise(1, link.received().length(), common, random);
            link.change([&](int, int64_t i, sample) {
                return foreign[0][i] + 5.0F * air::tone(0.01, i);
            });
            link.add_noise(0);
            // Until the first window is in, the tone is not yet known.
            const air::outcome result = link.receive();
            EXPECT_LE(result.counts.detections, 1U) << antennas << ", " << common;
            EXPECT_TRUE(result.packets.empty());
        }
}

packet_link fixed_link()
{
    packet_link link;
    link.rx_antennas = 2;
    link.k_factor = HUGE_VAL;
    return link;
}

TEST(packet_error_rate, is_within_1_db_of_perfect_synchronisation)
{
    for (const auto& [spec, snr_db] :
         { std::pair("o:4", -0.3), { "v2:8", 2.5 }, { "v4:1", -3.2 } }) {
        packet_link link = fixed_link();
        const uint64_t real =
            simulate_packets(constellation::make(spec), link, snr_db + 1, 200).packets_ok;
        link.perfect_sync = true;
        const uint64_t ideal =
            simulate_packets(constellation::make(spec), link, snr_db, 200).packets_ok;
        EXPECT_GT(ideal, 20U) << spec; // so that the test is on the slope of the curve
        EXPECT_GT(real, std::max<uint64_t>(ideal, 180)) << spec;
    }
}

TEST(packet_error_rate, gains_over_a_db_from_feedback)
{
    for (const auto& [spec, fec, snr_db] : { std::tuple("v2:8", "cc", 5.5),
                                             { "v2:8", "none", 13.0 },
                                             { "v3:5", "cc", 16.0 } }) {
        packet_link link;
        link.rx_antennas = 2;
        link.k_factor = HUGE_VAL;
        link.fec = fec;
        const uint64_t with =
            simulate_packets(constellation::make(spec), link, snr_db, 100).packets_ok;
        link.feedback = false;
        EXPECT_GT(
            with,
            simulate_packets(constellation::make(spec), link, snr_db + 1, 100).packets_ok)
            << spec << ", " << fec;
    }
}

TEST(packet_error_rate, holds_through_the_longest_packet_with_both_offsets)
{
    packet_link link = fixed_link();
    link.payload_bytes = format::max_payload_bytes;
    EXPECT_EQ(simulate_packets(constellation::make("v4:1"), link, 0, 4).packets_ok, 4U);
    link.fec = "none";
    EXPECT_EQ(simulate_packets(constellation::make("v3:10"), link, 32, 20).packets_ok,
              20U);
}

TEST(packet_error_rate, holds_through_fades_within_a_packet)
{
    packet_link link;
    link.payload_bytes = 2000;
    link.doppler = 5e-4; // five fades or so
    EXPECT_GE(simulate_packets(constellation::make("v2:8"), link, 22, 50).packets_ok,
              49U);
}

} // namespace
} // namespace gr::gpsk
