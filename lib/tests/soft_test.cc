// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/detect/correlator.h"
#include "spacetime/soft/soft_detector.h"
#include "tests/fixtures.h"
#include "tests/oracle.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <random>
#include <vector>

namespace gr::gpsk {
namespace {

constexpr int count = 77;

std::vector<float> llrs_of(const code& c, const streams& in, float scale)
{
    differential_correlator correlator(c.shape, in.antennas());
    correlator.set_reference(in.data(), 0);
    soft_detector soft(c);
    std::vector<float> llrs(count * soft.bits());
    soft.llrs(
        correlator.next(in.data(), c.block_length(), count), count, scale, llrs.data());
    return llrs;
}

void expect_max_log(const constellation& c, double level, std::mt19937& random)
{
    const int slots = c.block_length();
    const int bits = floor_log2(c.size());
    const streams in = oracle::noise(2, (count + 1) * slots, level, random);
    const std::vector<float> llrs = llrs_of(*c.definition(), in, 3);
    const oracle::metrics metrics(c);
    for (int i = 0; i < count; ++i) {
        const auto all =
            metrics(oracle::block_of(in, slots, i), oracle::block_of(in, slots, i + 1));
        std::vector<std::array<double, 2>> best(bits, { -HUGE_VAL, -HUGE_VAL });
        for (int index = 0; index < c.size(); ++index)
            for (int bit = 0, label = c.label(index); bit < bits; ++bit) {
                double& most = best[bit][label >> (bits - 1 - bit) & 1];
                most = std::max(most, all[index]);
            }
        for (int bit = 0; bit < bits; ++bit)
            ASSERT_NEAR(llrs[i * bits + bit],
                        3 * (best[bit][1] - best[bit][0]),
                        1e-5 * std::max(best[bit][0], best[bit][1]))
                << c.name() << ", bit " << bit;
    }
}

SUITE_ON_EACH_TARGET(soft_decisions);

TEST_P(soft_decisions, equal_exhaustive_max_log)
{
    std::mt19937 random(12);
    for (const char* spec :
         { "o:2",       "o:4",       "o:64",       "v1:4",          "v1:32",   "v2:4",
           "v2:8",      "v2:64",     "v3:1",       "v2:16@4",       "v4:1",    "o:4+v2:8",
           "gray:5",    "gray:10",   "gray:11@4",  "gray:4+gray:7", "dense:3", "dense:10",
           "dense:7@4", "dense:9@8", "dense:5+o:4" })
        for (const double level : { 1e-9, 1.0, 1e9 })
            expect_max_log(*constellation::make(spec), level, random);
}

TEST_P(soft_decisions, equal_exhaustive_max_log_where_labels_do_not_decompose)
{
    std::mt19937 random(13);
    for (const int order : { 1, 9, 41 }) { // 8, 32 and 128 points
        const layer_set points(
            { { { 0.6, 3, 0.1 }, { 0.8, order, 0 } }, { { 1, 5, 0 }, { 0, 1, 0 } } });
        expect_max_log(constellation(std::make_shared<code>(code{
                           "odd", design::alamouti, { { points, labelling(points) } } })),
                       1,
                       random);
    }
}

TEST_P(soft_decisions, are_zero_for_samples_that_say_nothing)
{
    for (const float bad : { NAN, HUGE_VALF, 0.0F }) {
        streams in(1, 2 * (count + 1));
        std::fill_n(in[0], in.length(), sample(bad, 0));
        EXPECT_THAT(llrs_of(*constellation::make("v2:8")->definition(), in, 1),
                    testing::Each(0));
    }
}

} // namespace
} // namespace gr::gpsk
