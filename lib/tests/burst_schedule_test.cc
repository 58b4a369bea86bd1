// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/burst_schedule.h"

#include "fixtures.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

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

TEST_F(burst_schedules, never_pause_a_device_that_buffers_less_than_the_lead)
{
    constexpr double buffer = 0.016; // s: a B210's 32,000 samples at 2 MS/s
    for (int64_t start = 1'050'000; start < 2'000'000; start += 5100) {
        ASSERT_EQ(book(5000), start);
        // The write returns when the burst's last sample is in the buffer.
        now = std::max(now, static_cast<double>(start + 5000) / 1e6 - buffer);
    }
}

TEST_F(burst_schedules, keep_gaps_exact_on_gps_time)
{
    constexpr double rate = 200e6 / 3;
    constexpr uint64_t epoch = 1'800'000'000;
    constexpr int64_t length = 9001, gap_samples = 6667;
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
    EXPECT_EQ(book(1800), 101'052'000);
    schedule.shift(-101);
    now -= 101;
    EXPECT_EQ(book(1), 53'000);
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
