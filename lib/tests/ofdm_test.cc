// SPDX-License-Identifier: GPL-3.0-or-later
#include "tests/air.h"
#include "tests/fixtures.h"
#include <cmath>
#include <complex>
#include <cstdint>
#include <gnuradio/gpsk/packet_simulation.h>
#include <tuple>
#include <utility>

namespace gr::gpsk {
namespace {

modem_settings ofdm_on(int rx_antennas, int tx_antennas = 0, const char* name = "ofdm")
{
    return { rx_antennas, tx_antennas, 4, 0.05, name };
}

TEST(ofdm, carries_every_design_from_any_antennas_at_any_size_with_nothing_after_it)
{
    const char* const names[] = {
        "ofdm", "ofdm:32", "ofdm:64:5", "ofdm:128:64", "ofdm:256"
    };
    int turn = 0;
    for (const auto& [spec, fec] : { std::pair("o:2", "cc"),
                                     { "v3:10", "none" },
                                     { "dense:16", "none" },
                                     { "gray:16", "cc5/6" },
                                     { "v1:6@4", "cc2/3" },
                                     { "v4:1", "cc1/2" },
                                     { "gray:8+v3:2", "cc3/4" } })
        for (int antennas = 1; antennas <= constellation::make(spec)->block_length();
             ++antennas) {
            air link(
                spec, 2, ofdm_on(2, antennas, names[turn++ % 5]), 7 * antennas - 7, fec);
            link.shift(turn % 2 == 0 ? 0.05 : -0.031);
            const air::outcome result = link.receive();
            ASSERT_EQ(result.delivered, air::first(2)) << spec << ", " << antennas;
            EXPECT_EQ(result.counts.detections, 2U);
            EXPECT_NEAR(result.packets[1].burst.sample_offset, link.burst_length(), 1);
        }
    EXPECT_EQ(
        air("gray:8", 2, ofdm_on(1, 0, "ofdm:2048"), 3000, "cc3/4").receive().delivered,
        air::first(2));
}

TEST(ofdm, gives_the_same_result_however_the_stream_is_cut)
{
    air link("gray:6", 20, ofdm_on(2), 300, "cc2/3");
    link.change([](int, int64_t i, sample x) { return x + air::tone(0.02, i); });
    link.add_noise(4.8);
    const air::outcome whole = link.receive(1 << 30);
    EXPECT_GT(whole.counts.packets_ok, 2U);
    EXPECT_GT(whole.counts.crc_failures, 0U);
    for (const int step : { 1, 37, 4099 })
        EXPECT_EQ(link.receive(step).delivered, whole.delivered) << step;
}

TEST(ofdm, works_at_any_level_and_reports_the_snr_and_the_carrier)
{
    for (const float level : { 1e-12F, 1.0F, 1e12F }) {
        air link("gray:8", 5, ofdm_on(2), 500, "cc3/4");
        link.mix(
            [](int m, int n) { return std::polar(n == 0 ? 1.0F : 0.5F, 2.0F * m * n); });
        link.shift(0.0123);
        link.add_noise(14); // too little for the weaker antenna alone
        link.change(
            [level](int n, int64_t, sample x) { return x * (n == 0 ? level : 1); });
        const air::outcome result = link.receive();
        ASSERT_EQ(result.delivered, air::first(5)) << level;
        EXPECT_THAT(result.packets[0].burst.snr_db,
                    testing::Pointwise(testing::FloatNear(0.9F), { 14, 8 }));
        EXPECT_NEAR(result.packets[0].burst.carrier_offset, 0.0123, 3e-5);
    }
}

TEST(ofdm, searches_a_wider_range_when_asked)
{
    air link("gray:8", 3, { 1, 0, 4, 0.2, "ofdm" }, 100, "cc3/4");
    link.shift(-0.19);
    link.add_noise(16);
    EXPECT_EQ(link.receive().delivered, air::first(3));
}

TEST(ofdm, finds_any_carrier_among_many_subcarriers_at_a_low_snr)
{
    for (const char* waveform : { "ofdm:256:13", "ofdm:1024" })
        for (const double carrier : { -0.2317, -0.00041, 0.0771, 0.232 }) {
            air link("o:2", 1, { 2, 0, 4, 0.232, waveform }, 1, "cc1/2");
            link.shift(carrier);
            link.add_noise(1);
            const air::outcome result = link.receive();
            ASSERT_EQ(result.delivered, air::first(1)) << waveform << ", " << carrier;
            EXPECT_NEAR(result.packets[0].burst.carrier_offset, carrier, 2e-5);
        }
}

TEST(ofdm, needs_only_one_live_antenna_at_each_end)
{
    for (const char* spec : { "gray:6", "gray:6@4", "v4:1" })
        for (int live = 0; live < constellation::make(spec)->block_length(); ++live) {
            air link(spec, 3, ofdm_on(3), 50, "cc2/3");
            link.mix([live](int m, int n) { return m == live && n == 1 ? 1.0F : 0.0F; });
            link.shift(0.005 * live);
            link.add_noise(22);
            link.change(
                [](int n, int64_t, sample x) { return x * (n == 1 ? 1.0F : 50.0F * n); });
            EXPECT_EQ(link.receive().delivered, air::first(3)) << spec << ", " << live;
        }
}

TEST(ofdm, has_no_null_where_the_antennas_cancel)
{
    air link("gray:8", 3, ofdm_on(1), 100, "cc3/4");
    link.mix([](int m, int) { return m == 0 ? 1.0F : -1.0F; });
    link.add_noise(15);
    EXPECT_EQ(link.receive().delivered, air::first(3));
}

TEST(ofdm, loses_nothing_to_dc_and_a_tone_from_the_first_sample_on)
{
    for (const double db : { -15, 0, 20, 40 })
        for (const double frequency : { 0.009, -0.125, 0.3 }) {
            air link("gray:8", 8, ofdm_on(2), 300, "cc3/4");
            const auto level =
                static_cast<float>(link.signal_level() * std::pow(10, db / 20));
            link.change([&](int n, int64_t i, sample x) {
                return x + level * (air::tone(frequency, i + 9 * n) + sample(0, 1));
            });
            link.add_noise(14);
            EXPECT_EQ(link.receive().delivered, air::first(8))
                << db << " dB at " << frequency;
        }
}

TEST(ofdm, detects_nothing_in_noise_or_in_the_single_carrier)
{
    for (const int antennas : { 1, 2, 8 }) {
        air foreign("o:2", 1, { antennas }, 2000);
        foreign.add_noise(5);
        receiver listener(ofdm_on(antennas).make_synchroniser(),
                          { {}, true },
                          { [](const received_packet&) {} });
        listener.push(foreign.received().data(), 0, foreign.burst_length());
        EXPECT_EQ(listener.counts().detections, 0U) << antennas;
    }
}

TEST(receiver, tells_failures_from_echoes_from_those_from_noise_on_both_waveforms)
{
    for (const char* waveform : { "single-carrier", "ofdm" }) {
        air echoed("gray:14", 6, ofdm_on(2, 0, waveform), 300, "cc5/6");
        echoed.add_echo(30, 0.5F);
        echoed.add_noise(35);
        EXPECT_EQ(echoed.receive().counts.echo_failures, 6U) << waveform;
        air weak("gray:14", 6, ofdm_on(2, 0, waveform), 300, "cc5/6");
        weak.add_noise(12);
        const packet_counts counts = weak.receive().counts;
        EXPECT_EQ(counts.crc_failures, 6U) << waveform;
        EXPECT_EQ(counts.echo_failures, 0U) << waveform;
    }
}

packet_link indoor_link(const char* fec)
{
    packet_link link;
    link.rx_antennas = 2;
    link.fec = fec;
    link.payload_bytes = 1000;
    link.sample_rate = 20e6;
    link.profile = "tdlb100";
    link.waveform = "ofdm";
    return link;
}

uint64_t
arrivals_of(int packets, const char* spec, const packet_link& link, double snr_db)
{
    return simulate_packets(constellation::make(spec), link, snr_db, packets).packets_ok;
}

// The SNRs are half a dB above what a NumPy model needs with ideal synchronisation.
TEST(ofdm, loses_under_a_tenth_of_the_packets_through_echoes_at_the_design_snr)
{
    EXPECT_GT(arrivals_of(50, "o:4", indoor_link("cc1/2"), 2.5), 45U);
    EXPECT_GT(arrivals_of(50, "gray:12", indoor_link("cc5/6"), 20.3), 45U);
    packet_link moving = indoor_link("cc3/4");
    moving.doppler = 500 / 20e6;
    moving.phase_noise = 100 / 20e6;
    EXPECT_GT(arrivals_of(50, "gray:8", moving, 12), 45U);
}

TEST(ofdm, holds_through_the_longest_packet_with_40_ppm)
{
    for (const auto& [spec, fec, snr_db] : { std::tuple("v4:1", "cc1/2", 2.0),
                                             { "gray:8", "cc3/4", 9.6 },
                                             { "gray:16", "cc3/4", 22.2 } }) {
        packet_link link = indoor_link(fec);
        link.profile = "flat";
        link.k_factor = HUGE_VAL;
        link.payload_bytes = format::max_payload_bytes;
        link.clock_ppm = 40;
        EXPECT_EQ(arrivals_of(3, spec, link, snr_db), 3U) << spec;
    }
}

TEST(ofdm, bears_antennas_that_are_skewed_within_the_prefix)
{
    for (double packet_link::*skew : { &packet_link::skew, &packet_link::rx_skew }) {
        packet_link link = indoor_link("cc5/6");
        link.profile = "flat";
        link.k_factor = HUGE_VAL;
        link.*skew = 12.5;
        EXPECT_EQ(arrivals_of(10, "gray:12", link, 20), 10U);
    }
}

TEST(ofdm, of_512_carries_gray_8_through_etu)
{
    packet_link link = indoor_link("cc3/4");
    link.waveform = "ofdm:512";
    link.profile = "etu";
    link.sample_rate = 10e6;
    EXPECT_EQ(arrivals_of(20, "gray:8", link, 25), 20U);
}

} // namespace
} // namespace gr::gpsk
