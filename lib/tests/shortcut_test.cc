// SPDX-License-Identifier: GPL-3.0-or-later
// The receiver's two ways to save time must not show in its output.
#include "tests/air.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <tuple>
#include <utility>

namespace gr::gpsk {
namespace {

auto all_of(const received_packet& p)
{
    return std::tuple(
        p.header.sequence, p.crc_ok, p.rounds, p.payload, p.burst.sample_offset);
}

auto estimates_of(const received_packet& p)
{
    return std::pair(p.burst.carrier_offset, p.burst.snr_db);
}

auto all_of(const packet_counts& c)
{
    return std::tuple(
        c.detections, c.header_failures, c.interruptions, c.crc_failures, c.packets_ok);
}

//! Short pushes leave the receiver no chance to skip, or to get ahead of a worker.
air::outcome expect_one_outcome(air& link)
{
    const air::outcome plain = link.receive(61, receiver_settings{ {}, true });
    for (const int step : { 2500, 1 << 30 })
        for (const bool has_worker : { false, true }) {
            const air::outcome quick =
                link.receive(step,
                             { {}, true, default_max_rounds, has_worker },
                             { 0, link.received().length() },
                             true);
            EXPECT_EQ(all_of(quick.counts), all_of(plain.counts)) << step;
            EXPECT_EQ(quick.packets.size(), plain.packets.size()) << step;
            for (size_t i = 0; i < plain.packets.size(); ++i) {
                EXPECT_EQ(all_of(quick.packets.at(i)), all_of(plain.packets[i])) << step;
                EXPECT_EQ(estimates_of(quick.packets[i]), estimates_of(plain.packets[i]))
                    << step;
            }
        }
    return plain;
}

TEST(shortcuts, change_nothing_as_the_snr_falls_and_a_tone_starts)
{
    for (const char* const waveform : { "single-carrier", "ofdm" }) {
        air link("gray:8", 24, { 2, 0, 4, 0.05, waveform }, 200, "cc3/4");
        const int64_t length = link.burst_length();
        const auto level = static_cast<float>(link.signal_level());
        link.change([&](int, int64_t i, sample x) {
            const auto fall_db = static_cast<float>(i / length % 12 * 2);
            return x * std::pow(10.0F, -fall_db / 20) +
                   (i > 31 * length / 2 ? level : 0) * air::tone(0.02, i);
        });
        link.add_noise(27);
        const air::outcome result = expect_one_outcome(link);
        int clean = 0;
        int iterated = 0;
        for (const received_packet& packet : result.packets) {
            clean += packet.is_clean ? 1 : 0;
            iterated += packet.crc_ok && packet.rounds > 0 ? 1 : 0;
        }
        EXPECT_GE(clean, 8) << waveform;
        EXPECT_GE(iterated, 1) << waveform;
        EXPECT_GE(result.counts.crc_failures, 2U) << waveform;
    }
}

TEST(shortcuts, lose_no_burst_that_starts_in_a_payload_which_the_fec_then_mends)
{
    for (const int overlap : { 20, 56, 72, 110, 150 }) { // symbols
        air link("o:4", 4, { 2 }, 200, "cc1/2");
        const int length = link.burst_length();
        for (int n = 0; n < 2; ++n) {
            sample* const x = link.received()[n];
            sample* const early = x + 2 * length - 4 * overlap;
            std::fill(
                std::copy(x + 2 * length, x + 4 * length, early), x + 4 * length, 0);
        }
        link.add_noise(20);
        const air::outcome result = expect_one_outcome(link);
        EXPECT_THAT(result.delivered, testing::IsSupersetOf({ 0, 2, 3 })) << overlap;
        if (overlap <= 110) {
            EXPECT_EQ(result.delivered, air::first(4)) << overlap;
        }
    }
}

TEST(shortcuts, keep_the_samples_of_a_long_payload_that_must_be_searched_after_all)
{
    air link("o:4", 3, { 1 }, 1500, "cc1/2");
    sample* const x = link.received()[0];
    const int length = link.burst_length();
    for (const int kept : { 2000, 9000 }) { // samples of the second burst
        link.replace(1, bytes(1500));
        std::fill(std::copy(x + 2 * length, x + 3 * length, x + length + kept),
                  x + 3 * length,
                  0);
        link.add_noise(20);
        EXPECT_THAT(expect_one_outcome(link).delivered, testing::ElementsAre(0, 2));
    }
}

} // namespace
} // namespace gr::gpsk
