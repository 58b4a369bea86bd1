// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/detect/correlator.h"
#include "spacetime/soft/soft_detector.h"
#include "tests/fixtures.h"
#include "tests/oracle.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <random>
#include <vector>

namespace gr::gpsk {
namespace {

constexpr int count = 77;

std::vector<float>
llrs_of(const std::shared_ptr<const code>& c, const streams& in, float scale)
{
    differential_correlator correlator(c->shape, in.antennas());
    correlator.set_reference(in.data(), 0);
    const soft_detector soft(c, soft_detector::purpose::exact_llrs);
    std::vector<float> llrs(count * soft.groups().bits());
    llrs.resize(soft.llrs(
        correlator.next(in.data(), c->block_length(), count), count, scale, llrs.data()));
    return llrs;
}

void expect_max_log(const constellation& c, double level, std::mt19937& random)
{
    const int slots = c.block_length();
    const int bits = floor_log2(c.size());
    const streams in = oracle::noise(2, (count + 1) * slots, level, random);
    const std::vector<float> llrs = llrs_of(c.definition(), in, 3);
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

TEST_P(soft_decisions, from_the_tree_equal_exhaustive_max_log)
{
    std::mt19937 random(14);
    for (const double level : { 1e-9, 1e9 })
        expect_max_log(*constellation::make("dense:15"), level, random);
}

//! The LLRs of a group of blocks, by trying every label in each of its places.
std::vector<double>
plain_group_llrs(const constellation& c, const streams& in, int first, int length)
{
    const int slots = c.block_length();
    const grouping groups(c.definition());
    const oracle::metrics metrics(c);
    std::vector<std::vector<double>> all;
    std::vector<int32_t> best;
    double total = 0;
    for (int i = first; i < first + length; ++i) {
        all.push_back(
            metrics(oracle::block_of(in, slots, i), oracle::block_of(in, slots, i + 1)));
        const auto top = std::max_element(all.back().begin(), all.back().end());
        best.push_back(static_cast<int32_t>(top - all.back().begin()));
        total += *top;
    }
    const int bits = groups.bits_in(length);
    const uint64_t sent = groups.gather(best.data(), length);
    std::vector<double> llrs(bits, HUGE_VAL);
    for (int i = 0; i < length; ++i)
        for (std::vector<int32_t> rival = best; rival[i] < best[i] + c.size();
             ++rival[i]) {
            std::vector<int32_t> indices = rival;
            indices[i] %= c.size();
            const uint64_t changed = groups.gather(indices.data(), length) ^ sent;
            for (int r = 0; r < bits; ++r)
                if ((changed >> (bits - 1 - r) & 1) != 0)
                    llrs[r] = std::min(llrs[r], all[i][best[i]] - all[i][indices[i]]);
        }
    for (int r = 0; r < bits; ++r)
        llrs[r] = (llrs[r] < HUGE_VAL ? llrs[r] : total) *
                  ((sent >> (bits - 1 - r) & 1) != 0 ? 1 : -1);
    return llrs;
}

TEST_P(soft_decisions, of_a_group_are_the_losses_of_its_nearest_rivals)
{
    std::mt19937 random(15);
    for (const char* spec : { "o:3", "v3:4", "v4:2" }) {
        const auto c = constellation::make(spec);
        const streams in = oracle::noise(2, (count + 1) * c->block_length(), 1, random);
        const int length = grouping(c->definition()).length();
        std::vector<double> plain;
        for (int first = 0; first < count; first += length)
            for (const double llr :
                 plain_group_llrs(*c, in, first, std::min(length, count - first)))
                plain.push_back(llr);
        EXPECT_THAT(llrs_of(c->definition(), in, 1),
                    testing::Pointwise(testing::DoubleNear(1e-4), plain))
            << spec;
    }
}

TEST_P(soft_decisions, are_zero_for_samples_that_say_nothing)
{
    for (const char* spec : { "v2:8", "dense:6", "dense:15", "v3:4" })
        for (const float bad : { NAN, HUGE_VALF, 0.0F }) {
            streams in(1, 2 * (count + 1));
            std::fill_n(in[0], in.length(), sample(bad, 0));
            EXPECT_THAT(llrs_of(constellation::make(spec)->definition(), in, 1),
                        testing::Each(0))
                << spec;
        }
}

} // namespace
} // namespace gr::gpsk
