// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/burst_schedule.h"

#include "fixtures.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

namespace gr::gpsk {
namespace {

//! A schedule at 1 MS/s with a lead of 50 ms, and a clock that only the test moves.
struct burst_schedules : testing::Test {
    //! Books a burst, and returns its start in microseconds.
    int64_t book(int64_t samples)
    {
        const device_time start = schedule.begin(now);
        schedule.extend(samples);
        return static_cast<int64_t>(start.seconds) * 1'000'000 +
               std::llround(start.fraction * 1e6);
    }

    burst_schedule schedule{ 1e6, 0.05 };
    double now = 1;
};

TEST_F(burst_schedules, follow_the_last_burst_while_a_fifth_of_the_lead_is_left)
{
    EXPECT_EQ(book(900), 1'050'000);
    now = 1.0409; // 10.1 ms before the next start
    EXPECT_EQ(book(900), 1'051'000);
    now = 1.0421; // 9.9 ms before it
    EXPECT_EQ(book(900), 1'092'100);
}

//! The share of two seconds for which a full queue keeps a device on the air. The host
//! makes samples 10% faster than they are sent, and waits for room in the buffer.
double air_share(burst_schedule schedule, double rate, double buffer, int64_t length)
{
    const double duration = static_cast<double>(length) / rate;
    double now = 1, first = 0, end = 0, on_air = 0;
    while (end - first < 2) {
        const device_time time = schedule.begin(now);
        schedule.extend(length);
        const double start = static_cast<double>(time.seconds) + time.fraction;
        EXPECT_GT(start, std::max(now, end));
        first = on_air == 0 ? start : first;
        end = start + duration;
        on_air += duration;
        now += duration / 1.1;
        if (on_air * rate > buffer) // until its last sample fits
            now = std::max(now, end - buffer / rate);
    }
    return on_air / (end - first);
}

TEST_F(burst_schedules, keep_a_full_queue_on_the_air_at_any_rate_lead_and_buffer)
{
    // A B210's USB frames with two channels and with one, an N310's and an X310's.
    for (const double buffer : { 16'000, 32'000, 65'536, 131'072 })
        for (const double rate : { 250e3, 2e6, 4e6, 30.72e6, 61.44e6, 200e6 })
            for (const double lead : { 0.005, 0.05, 1.0 })
                for (const int64_t length : { 100, 750, 1000, 4000, 150'000 })
                    EXPECT_GT(air_share({ rate, lead }, rate, buffer, length), 0.9)
                        << buffer << " " << rate << " " << lead << " " << length;
}

TEST_F(burst_schedules, give_a_slow_source_a_fifth_of_the_lead_at_any_rate)
{
    schedule = burst_schedule(20e6, 0.05);
    for (int i = 0; i < 1000; ++i, now += 0.0037)
        ASSERT_GE(book(4000), std::llround((now + 0.01) * 1e6));
}

TEST_F(burst_schedules, pause_a_queue_when_the_device_is_about_to_run_dry)
{
    schedule = burst_schedule(20e6, 0.05);
    EXPECT_EQ(book(40'000), 1'050'000);
    now = 1.0515; // 10,100 samples before the next start
    EXPECT_EQ(book(40'000), 1'052'005);
    now = 1.05352; // 9,800
    EXPECT_EQ(book(40'000), 1'103'520);
}

TEST_F(burst_schedules, keep_gaps_exact_on_gps_time)
{
    constexpr double rate = 200e6 / 3;
    constexpr uint64_t epoch = 1'800'000'000;
    constexpr int64_t length = 9001, gap_samples = 100;
    schedule = burst_schedule(rate, 1);
    for (int64_t i = 0; i < 10'000; ++i) {
        const device_time start = schedule.begin(epoch);
        schedule.extend(length);
        const double elapsed = static_cast<double>(start.seconds - epoch - 1);
        ASSERT_NEAR((elapsed + start.fraction) * rate, i * (length + gap_samples), 1e-3);
    }
}

TEST_F(burst_schedules, round_starts_and_gaps_up_to_whole_samples)
{
    schedule = burst_schedule(1000, 0.05);
    now = 1.0001;
    EXPECT_EQ(book(10), 1'051'000);
    EXPECT_EQ(book(10), 1'062'000);
}

TEST_F(burst_schedules, book_only_the_samples_that_were_sent)
{
    schedule.begin(now);
    EXPECT_EQ(schedule.backlog(now), 0);
    EXPECT_EQ(book(300), 1'050'000);
    schedule.extend(600);
    schedule.begin_at(9);
    EXPECT_EQ(book(1), 1'051'000);
}

TEST_F(burst_schedules, double_the_lead_after_a_late_burst_up_to_eight_times)
{
    for (const double lead : { 0.1, 0.2, 0.4, 0.4 }) {
        now += 1;
        book(900);
        now += 0.02; // by rule 1 alone, the next burst would still follow
        schedule.report_late(now);
        EXPECT_DOUBLE_EQ(schedule.lead(), lead);
        EXPECT_EQ(book(900), std::llround((now + lead) * 1e6));
        EXPECT_EQ(book(900), std::llround((now + lead) * 1e6) + 1000);
    }
}

TEST_F(burst_schedules, keep_the_lead_for_a_late_burst_that_no_lead_would_have_saved)
{
    schedule = burst_schedule(8e6, 0.05);
    for (int stall = 0; stall < 5; ++stall) {
        const int64_t start = book(32'000); // a B210's buffer, which lasts 4 ms
        EXPECT_NEAR(start, (now + 0.05) * 1e6, 1);
        now += 0.05;
        EXPECT_NEAR(book(32'000), start + 4012.5, 1);
        now += 0.02;
        schedule.report_late(now);
    }
    book(32'000);
    schedule.report_late(now + 0.06); // this one had the whole lead
    EXPECT_DOUBLE_EQ(schedule.lead(), 0.1);
}

TEST_F(burst_schedules, halve_the_lead_for_each_ten_seconds_without_a_late_burst)
{
    for (const double time : { 1, 2, 3, 9 })
        schedule.report_late(time);
    for (const auto& [time, lead] : { std::pair(18.9, 0.4),
                                      std::pair(19.5, 0.2),
                                      std::pair(28.9, 0.2),
                                      std::pair(99.0, 0.05) }) {
        now = time;
        EXPECT_EQ(book(1), std::llround((time + lead) * 1e6));
    }
}

TEST_F(burst_schedules, keep_the_queue_behind_a_burst_whose_own_time_is_taken)
{
    book(9000);
    schedule.begin_at(1.051);
    schedule.extend(900);
    EXPECT_EQ(book(1), 1'059'100);
}

TEST_F(burst_schedules, double_the_lead_once_for_all_that_was_queued)
{
    book(450'000); // until 1.5 s
    for (const double time : { 1.06, 1.06, 1.49 })
        schedule.report_late(time);
    EXPECT_DOUBLE_EQ(schedule.lead(), 0.1);
    now = 1.06;
    EXPECT_EQ(book(900), 1'500'100); // not over the queue
    schedule.report_late(1.51);
    EXPECT_DOUBLE_EQ(schedule.lead(), 0.2);
}

TEST_F(burst_schedules, follow_a_burst_with_its_own_time_and_do_not_blame_the_lead_for_it)
{
    schedule.begin_at(7);
    schedule.extend(900);
    schedule.report_late(now);
    EXPECT_DOUBLE_EQ(schedule.lead(), 0.05);
    EXPECT_EQ(book(900), 7'001'000);
    schedule.report_late(now);
    EXPECT_DOUBLE_EQ(schedule.lead(), 0.1);
}

TEST_F(burst_schedules, have_room_within_twice_the_lead_and_drain_after_the_end)
{
    EXPECT_TRUE(schedule.is_drained(0));
    book(150'000); // until 1.2 s
    EXPECT_NEAR(schedule.backlog(now), 0.2, 1e-9);
    EXPECT_FALSE(schedule.has_room(1.099));
    EXPECT_TRUE(schedule.has_room(1.101));
    EXPECT_EQ(schedule.backlog(1.201), 0);
    EXPECT_FALSE(schedule.is_drained(1.209));
    EXPECT_TRUE(schedule.is_drained(1.211));
}

TEST_F(burst_schedules, keep_the_queue_when_the_clock_is_set_or_the_rate_changes)
{
    book(900);
    schedule.shift(100);
    now += 100;
    EXPECT_EQ(book(900), 101'051'000);
    schedule.set_sample_rate(2e6);
    EXPECT_EQ(book(1800), 101'051'950); // after 100 samples
    schedule.shift(-101);
    now -= 101;
    EXPECT_EQ(book(1), 52'900);
}

TEST_F(burst_schedules, take_a_lead_of_zero_and_name_a_bad_argument)
{
    schedule = burst_schedule(1e6, 0);
    EXPECT_EQ(book(1), 1'000'000);
    for (const double bad : { -1.0, HUGE_VAL, std::nan("") }) {
        EXPECT_THAT([=] { burst_schedule(1e6, bad); }, is_refused_with("lead is"));
        EXPECT_THAT([=] { burst_schedule(bad, 1); }, is_refused_with("sample_rate is"));
    }
    EXPECT_THAT([this] { schedule.set_sample_rate(0); },
                is_refused_with("sample_rate is 0"));
}

} // namespace
} // namespace gr::gpsk
