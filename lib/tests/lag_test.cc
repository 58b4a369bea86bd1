// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/lag_finder.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdint>
#include <random>
#include <vector>

namespace gr::gpsk {
namespace {

TEST(lag_finder, finds_a_lag_to_either_side_though_most_indices_are_wrong)
{
    std::mt19937 random(1);
    std::vector<int32_t> sent(3000);
    std::generate(sent.begin(), sent.end(), [&] { return random() % 64; });
    for (const int lag : { -300, -1, 0, 5, 300 }) {
        lag_finder finder(300);
        for (int n = 0; n < 2000; ++n) {
            const int32_t right = sent[500 + n - lag];
            const auto pair = finder.add(sent[500 + n], n % 3 == 0 ? right : right ^ 1);
            if (n >= 800) {
                ASSERT_EQ(finder.lag(), lag);
                ASSERT_EQ(pair.sent, sent[500 + pair.position]);
                ASSERT_EQ(pair.sent / 2, pair.decoded / 2);
            }
        }
        EXPECT_TRUE(finder.has_found());
    }
}

TEST(lag_finder, matches_no_index_with_what_came_before_the_streams)
{
    for (const int32_t stuck : { -2, -1, 0 }) {
        lag_finder late(1000);
        lag_finder early(1000);
        for (int n = 0; n < 2000; ++n) {
            ASSERT_EQ(late.add(5, stuck).position, n);
            ASSERT_EQ(early.add(stuck, 5).decoded, 5);
        }
        EXPECT_EQ(early.lag(), 0);
    }
}

TEST(lag_finder, finds_none_between_unrelated_streams)
{
    std::mt19937 random(2);
    for (const unsigned size : { 2U, 4U, 4096U }) {
        lag_finder finder(100);
        for (int n = 0; n < 20000; ++n)
            finder.add(static_cast<int32_t>(random() % size),
                       static_cast<int32_t>(random() % size));
        EXPECT_FALSE(finder.has_found());
        EXPECT_EQ(finder.lag(), 0);
    }
}

} // namespace
} // namespace gr::gpsk
