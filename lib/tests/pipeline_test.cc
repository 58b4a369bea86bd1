// SPDX-License-Identifier: GPL-3.0-or-later
// The receiver as a pipeline: its workers, real time, and bursts that stand alone.
#include "packet/format/code_id.h"
#include "support/phasors.h"
#include "tests/air.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <complex>
#include <cstdint>
#include <future>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <new>
#include <tuple>
#include <utility>
#include <vector>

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

air::outcome expect_one_outcome(air& link)
{
    const air::outcome plain = link.receive(61, receiver_settings{ {}, true });
    for (const int step : { 2500, 1 << 30 })
        for (const int workers : { 0, 1, 3 }) {
            const air::outcome quick = link.receive(
                step, receiver_settings{ {}, true, { default_max_rounds, workers } });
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

TEST(workers, change_nothing_as_the_snr_falls_and_a_tone_starts)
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
        int plain = 0;
        int iterated = 0;
        for (const received_packet& packet : result.packets) {
            plain += packet.crc_ok && packet.rounds == 0 ? 1 : 0;
            iterated += packet.crc_ok && packet.rounds > 0 ? 1 : 0;
        }
        EXPECT_GE(plain, 8) << waveform;
        EXPECT_GE(iterated, 1) << waveform;
        EXPECT_GE(result.counts.crc_failures, 2U) << waveform;
    }
}

TEST(search_in_payloads, loses_no_burst_that_starts_in_a_payload_which_the_fec_then_mends)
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

TEST(search_in_payloads, finds_the_burst_that_cuts_a_long_one_off)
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

TEST(search_in_payloads, finds_a_burst_that_drowns_one_with_no_silence_between)
{
    for (const float gain : { 2.0F, 10.0F })
        for (const int start : { 3000, 5021, 9002 }) {
            air link("o:4", 2, { 2 }, 300, "cc1/2");
            const int length = link.burst_length();
            for (int n = 0; n < 2; ++n) {
                sample* const x = link.received()[n];
                for (int i = 0; i < length; ++i)
                    x[start + i] += gain * std::exchange(x[length + i], 0);
            }
            link.add_noise(20);
            EXPECT_THAT(expect_one_outcome(link).delivered, testing::Contains(1))
                << gain << " at " << start;
        }
}

TEST(workers, pass_their_failure_on_to_the_thread_that_pushes)
{
    air link("gray:8", 3, { 2 }, 50, "cc3/4");
    receiver listener(modem_settings{ 2 }.make_synchroniser(),
                      { {}, true, { default_max_rounds, 2 } },
                      { [](const received_packet&) { throw std::bad_alloc(); } });
    const auto receive = [&] {
        listener.push(link.received().data(), 0, 3 * link.burst_length());
        listener.finish();
    };
    EXPECT_THROW(receive(), std::bad_alloc);
}

//! Of 40 packets, more than the pool would queue, the odd ones need rounds. The worker is
//! held at the first until all are pushed and the clock has moved on.
std::pair<std::vector<int>, packet_counts>
after_a_stall_of(std::chrono::milliseconds stall)
{
    const modem_settings modem{ 2, 0, 4, 0.05, "ofdm" };
    air link("gray:8", 40, modem, 400, "cc3/4");
    const int length = link.burst_length();
    link.mix([](int m, int n) { return m == n ? std::sqrt(2.0F) : 0.0F; });
    link.change(
        [&](int, int64_t i, sample x) { return i / length % 2 == 0 ? 3.0F * x : x; });
    link.add_noise(9.8);

    std::atomic<std::chrono::milliseconds> time{};
    std::promise<void> held;
    std::promise<void> released;
    std::vector<int> delivered;
    const auto now = [&] { return std::chrono::steady_clock::time_point(time.load()); };
    const auto take = [&](const received_packet& packet) {
        if (packet.header.sequence == 0) {
            held.set_value();
            released.get_future().wait();
        }
        if (packet.crc_ok)
            delivered.push_back(packet.header.sequence);
    };
    receiver listener(modem.make_synchroniser(),
                      { {}, true, { default_max_rounds, 0, true, now } },
                      { take });
    listener.push(link.received().data(), 0, length);
    held.get_future().wait();
    listener.push(link.received().data(), length, 39 * length);
    time = stall;
    released.set_value();
    listener.finish();
    return { delivered, listener.counts() };
}

TEST(realtime, never_makes_the_source_wait_and_gives_up_rounds_before_first_passes)
{
    using std::chrono::milliseconds;
    for (const int stall : { 0, 50 }) {
        const auto [delivered, counts] = after_a_stall_of(milliseconds(stall));
        EXPECT_EQ(delivered, air::first(40)) << stall;
        EXPECT_EQ(counts.overloads, 0U) << stall;
    }
    const auto [delivered, counts] = after_a_stall_of(milliseconds(300));
    std::vector<int> even = air::first(20);
    for (int& sequence : even)
        sequence *= 2;
    EXPECT_THAT(delivered, testing::IsSupersetOf(even));
    EXPECT_TRUE(std::is_sorted(delivered.begin(), delivered.end()));
    EXPECT_GE(counts.overloads, 18U);
    EXPECT_EQ(counts.packets_ok + counts.overloads, 40U);
    EXPECT_EQ(counts.detections, 40U);
    EXPECT_EQ(after_a_stall_of(milliseconds(1000)).second.overloads, 39U);
}

TEST(code_directory, knows_a_payloads_length_before_it_builds_any_table)
{
    code_directory codes({}, true, 2);
    for (const auto& [spec, fec] :
         { std::pair("v3:10", "cc3/4"), { "v3:10", "cc" }, { "o:3+v3:3", "cc1/2" } }) {
        const auto c = constellation::make(spec)->definition();
        const fec_scheme& scheme = fec_named(fec);
        const packet_header header{ &scheme, 777, 0, id_of(*c, scheme.format) };
        const code_list& found = codes.find(header, c->shape);
        ASSERT_FALSE(found.empty()) << spec;
        for (const auto& each : found) {
            const int codewords = each->codewords(payload_section(header));
            EXPECT_FALSE(each->has_tables()) << spec;
            EXPECT_EQ(codewords,
                      payload_section(header).codewords(each->demapper().groups()));
        }
    }
}

TEST(each_burst, is_read_whichever_way_round_its_i_and_q_are)
{
    for (const char* const waveform : { "single-carrier", "ofdm", "ofdm:256" })
        for (const double snr_db : { 10.5, 25.0 }) {
            air link("gray:8", 12, { 2, 0, 4, 0.1, waveform }, 600, "cc3/4");
            const int length = link.burst_length();
            const auto is_swapped = [](int64_t sequence) { return sequence % 5 >= 2; };
            link.mix([](int m, int n) {
                return std::polar(1.0F, static_cast<float>(pi * m * n + m));
            });
            link.shift(0.07);
            link.add_noise(snr_db);
            const std::vector<int> straight = link.receive().delivered;
            EXPECT_GE(straight.size(), 10U);
            link.change([&](int, int64_t i, sample x) {
                return is_swapped(i / length) ? sample(x.imag(), x.real()) : x;
            });
            const air::outcome result = link.receive();
            ASSERT_EQ(result.delivered, straight) << waveform << ", " << snr_db;
            for (const received_packet& packet : result.packets) {
                EXPECT_EQ(packet.burst.is_swapped, is_swapped(packet.header.sequence));
                EXPECT_NEAR(packet.burst.carrier_offset, 0.07, 0.003);
            }
        }
}

TEST(each_burst, is_read_though_a_byte_was_lost_in_its_payload_or_before_it)
{
    for (const double carrier : { 0.0, 0.011 })
        for (const bool is_skewed : { false, true })
            for (const int percent : { 37, 88 }) {
                air link("gray:8", 4, { 1, 1 }, 500, "cc3/4");
                link.shift(carrier);
                link.add_noise(30);
                auto* const values = reinterpret_cast<float*>(link.received()[0]);
                float* const slip =
                    values + 2 * (link.burst_length() * (100 + percent) / 100);
                float* const end = values + 2 * link.received().length();
                if (is_skewed)
                    std::copy(slip + 1, end, slip);
                for (float* pair = slip; !is_skewed && pair < end; pair += 2)
                    std::swap(pair[0], pair[1]);
                EXPECT_EQ(link.receive().delivered, air::first(4))
                    << carrier << ", " << is_skewed << ", " << percent;
            }
}

TEST(each_burst, has_a_second_look_for_a_tone_that_began_in_its_payload)
{
    for (const char* const waveform : { "single-carrier", "ofdm" })
        for (const float gain : { 0.5F, 2.0F })
            for (const int start : { 2300, 3111, 4500, 9050 }) {
                air link("gray:8", 1, { 2, 0, 4, 0.05, waveform }, 2500, "cc3/4");
                const auto level = gain * static_cast<float>(link.signal_level());
                link.change([&](int, int64_t i, sample x) {
                    return i < start ? x : x + level * air::tone(0.0517, i);
                });
                link.add_noise(22);
                const air::outcome result = link.receive();
                EXPECT_EQ(result.delivered, air::first(1))
                    << waveform << ", " << gain << " from " << start;
                EXPECT_EQ(result.counts.detections, 1U);
            }
}

TEST(conditioner, never_changes_a_sample_that_it_has_given_out)
{
    air link("v2:8", 12, { 1 });
    link.change([](int, int64_t i, sample x) {
        return x + (i / 9000 % 2 == 0 ? 3.0F * air::tone(0.05, i) : 0) +
               (i % 1777 == 0 ? 100.0F : 0);
    });
    link.add_noise(15);
    conditioner front(1, 512, 4, 16);
    const history& out = front.samples();
    std::vector<sample> given;
    for (int64_t at = 0; at + 100 < link.received().length();) {
        const conditioner::run run = front.next_run(link.received().data(), at, 100);
        front.take(link.received().data(), at, run);
        at += run.count;
        const auto had = static_cast<int64_t>(given.size());
        const int64_t first = std::max<int64_t>(had - 5 * 512, 0);
        ASSERT_GE(out.end(), had);
        ASSERT_TRUE(std::equal(given.begin() + first, given.end(), out.at(0, first)))
            << at;
        given.insert(given.end(), out.at(0, had), out.at(0, out.end()));
    }
    // The tone was there from the start, and is missing from 9,000 on.
    for (const int first : { 0, 9100 })
        EXPECT_LT(inner_product(&given[first], &given[first], 1000).real() / 1000, 1)
            << first;
}

} // namespace
} // namespace gr::gpsk
