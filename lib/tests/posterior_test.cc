// SPDX-License-Identifier: GPL-3.0-or-later
// A codeword's posteriors, against the sum over every codeword.

#include "code/subset.h"
#include "spacetime/soft/leaf_search.h"
#include "spacetime/soft/soft_detector.h"
#include "tests/fixtures.h"
#include "tests/oracle.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <functional>
#include <memory>
#include <random>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

constexpr auto for_modem = soft_detector::purpose::modem;

//! Noisy statistics of random codewords with priors to match, and what a sum over every
//! codeword makes of them.
struct posterior_case {
    static constexpr int count = 37;

    //! The statistic is `sharpness` times the point, plus noise of that variance.
    posterior_case(const char* spec,
                   double sharpness,
                   double prior_mean,
                   std::mt19937& random)
        : c(labelled_subset(constellation::make(spec)->definition())),
          bits(floor_log2(c->label_count())),
          axes(2 * c->coordinates()),
          u(axes, count),
          priors(bits, count),
          mean(u),
          extrinsic(priors)
    {
        std::vector<std::array<double, 8>> points(c->label_count());
        for (int label = 0; label < c->label_count(); ++label)
            c->point(c->index_of_label(label),
                     reinterpret_cast<oracle::number*>(points[label].data()));
        std::normal_distribution<double> normal;
        for (int i = 0; i < count; ++i) {
            const auto sent = static_cast<int>(random() % points.size());
            for (int a = 0; a < axes; ++a)
                u.row(a)[i] = static_cast<float>(sharpness * points[sent][a] +
                                                 std::sqrt(sharpness) * normal(random));
            for (int r = 0; r < bits; ++r)
                priors.row(r)[i] =
                    static_cast<float>((bit(sent, r) != 0 ? prior_mean : -prior_mean) +
                                       std::sqrt(2 * prior_mean) * normal(random));
            sum_over(points, i);
        }
    }

    int bit(int label, int row) const { return label >> (bits - 1 - row) & 1; }

    void sum_over(const std::vector<std::array<double, 8>>& points, int i)
    {
        std::vector<double> metrics(points.size());
        for (int label = 0; label < c->label_count(); ++label) {
            for (int a = 0; a < axes; ++a)
                metrics[label] += points[label][a] * u.row(a)[i];
            for (int r = 0; r < bits; ++r)
                metrics[label] += double{ priors.row(r)[i] } * bit(label, r);
        }
        const double best = *std::max_element(metrics.begin(), metrics.end());
        std::vector<std::array<double, 2>> sums(bits);
        std::array<double, 8> moments{};
        for (int label = 0; label < c->label_count(); ++label) {
            const double weight = std::exp(metrics[label] - best);
            for (int a = 0; a < axes; ++a)
                moments[a] += weight * points[label][a];
            for (int r = 0; r < bits; ++r)
                sums[r][bit(label, r)] += weight;
        }
        for (int a = 0; a < axes; ++a)
            mean.row(a)[i] = static_cast<float>(moments[a] / (sums[0][0] + sums[0][1]));
        for (int r = 0; r < bits; ++r)
            extrinsic.row(r)[i] = static_cast<float>(std::clamp(
                std::log(sums[r][1] / sums[r][0]) - priors.row(r)[i], -15.0, 15.0));
    }

    //! The detector's greatest errors in the mean, and in an LLR once cut to `limit`.
    std::pair<float, float> errors(float limit) const
    {
        const soft_detector detector(c, for_modem);
        planes found(std::max(axes, bits), count);
        const auto worst = [&](const planes& expected, int row_count) {
            float error = 0;
            for (int r = 0; r < row_count; ++r)
                for (int i = 0; i < count; ++i) {
                    const float gap = std::clamp(found.row(r)[i], -limit, limit) -
                                      std::clamp(expected.row(r)[i], -limit, limit);
                    error = std::isnan(gap) ? HUGE_VALF : std::max(error, std::abs(gap));
                }
            return error;
        };
        detector.mean(rows_of(u), rows_of(priors), count, rows_of(found));
        const float mean_error = worst(mean, axes);
        detector.extrinsic(rows_of(u), rows_of(priors), count, rows_of(found));
        return { mean_error, worst(extrinsic, bits) };
    }

    std::shared_ptr<const code> c;
    int bits;
    int axes;
    planes u;
    planes priors;
    planes mean;
    planes extrinsic;
};

SUITE_ON_EACH_TARGET(posteriors);

TEST_P(posteriors, of_small_codes_equal_the_sum_over_all_codewords)
{
    std::mt19937 random(63);
    for (const char* spec :
         { "dense:8", "dense:6@8", "v3:3", "v4:2", "v4:3", "v3:5", "o:3+dense:5" })
        for (const auto& [sharpness, prior] :
             { std::pair(3.0, 0.0), { 30.0, 1.0 }, { 500.0, 3.0 } }) {
            const auto [mean, llr] =
                posterior_case(spec, sharpness, prior, random).errors(15);
            EXPECT_LT(mean, 3e-4) << spec << ", " << sharpness;
            EXPECT_LT(llr, 3e-3) << spec << ", " << sharpness;
        }
}

// A ring's weight, a layer's and the logarithm each have a ripple of 1.5%. The mean's
// weights have one of 6%.
TEST_P(posteriors, of_whole_rings_are_within_the_ripple_of_that_sum)
{
    std::mt19937 random(65);
    for (const char* spec : { "o:2",
                              "v1:8",
                              "v2:8",
                              "v4:1",
                              "gray:4",
                              "gray:7",
                              "gray:9",
                              "dense:3",
                              "o:3+gray:5" })
        for (const auto& [sharpness, prior] :
             { std::pair(3.0, 0.0), { 30.0, 1.0 }, { 500.0, 3.0 } }) {
            const auto [mean, llr] =
                posterior_case(spec, sharpness, prior, random).errors(15);
            EXPECT_LT(mean, 0.03) << spec << ", " << sharpness;
            EXPECT_LT(llr, 0.045) << spec << ", " << sharpness;
        }
}

// With one layer nothing is shared, so the error is the window's. The sharpnesses take it
// from the whole ring to its narrowest.
TEST_P(posteriors, from_a_window_of_any_width_are_near_that_sum)
{
    std::mt19937 random(66);
    for (const char* spec : { "o:32", "o:128" })
        for (const double sharpness : { 3.0, 30.0, 100.0, 400.0, 3000.0 }) {
            const auto [mean, llr] =
                posterior_case(spec, sharpness, 0.3, random).errors(3);
            EXPECT_LT(mean, 0.03) << spec << ", " << sharpness;
            EXPECT_LT(llr, 0.2) << spec << ", " << sharpness;
        }
}

// Each sharpness is about that at which the code can carry rate 3/4.
TEST_P(posteriors, from_shared_rings_are_near_that_sum)
{
    std::mt19937 random(68);
    for (const auto& [spec, sharpness] : { std::pair("gray:11", 140.0),
                                           { "gray:12", 220.0 },
                                           { "gray:14", 500.0 },
                                           { "gray:16", 1200.0 } }) {
        const auto [mean, llr] = posterior_case(spec, sharpness, 0.5, random).errors(4);
        EXPECT_LT(mean, 0.02) << spec;
        EXPECT_LT(llr, 0.8) << spec;
    }
}

TEST_P(posteriors, of_rings_stay_right_for_a_statistic_of_any_size)
{
    const auto c = constellation::make("gray:14")->definition();
    const soft_detector detector(c, for_modem);
    const planes priors(14, 1);
    planes llrs = priors;
    planes u(4, 1);
    constexpr int label = 0x2d93;
    double point[4];
    c->point(c->index_of_label(label), reinterpret_cast<oracle::number*>(point));
    for (const double size : { 1e5, 1e9, 1e13, 1e17 }) {
        for (int a = 0; a < 4; ++a)
            *u.row(a) = static_cast<float>(size * point[a]);
        detector.extrinsic(rows_of(u), rows_of(priors), 1, rows_of(llrs));
        for (int r = 0; r < 14; ++r)
            EXPECT_EQ(*llrs.row(r), (label >> (13 - r) & 1) != 0 ? most_llr : -most_llr)
                << size;
    }
}

// Each sharpness is about that at which the code can carry rate 3/4. The list leaves out
// points that are e^10 less likely than the best, which tells on an LLR of 4 by a tenth.
TEST_P(posteriors, from_a_list_are_near_the_sum_over_all_codewords)
{
    std::mt19937 random(64);
    for (const auto& [spec, sharpness] : { std::pair("dense:10", 110.0),
                                           { "v3:10", 250.0 },
                                           { "dense:14", 600.0 },
                                           { "v4:3", 45.0 },
                                           { "v3:7+o:2", 240.0 } })
        for (const double prior : { 0.0, 0.5 }) {
            const auto [mean, llr] =
                posterior_case(spec, sharpness, prior, random).errors(4);
            EXPECT_LT(mean, 0.01) << spec << ", " << prior;
            EXPECT_LT(llr, prior > 0 ? 0.5 : 0.1) << spec << ", " << prior;
        }
}

// The means come from statistics that are turned a little, so that their own lists
// differ.
TEST_P(posteriors, keep_each_codewords_lists_for_its_mean)
{
    const auto c = labelled_subset(constellation::make("v3:10+dense:13")->definition());
    const soft_detector detector(c, for_modem);
    constexpr int count = 2 * batch_size + 5;
    std::mt19937 random(67);
    std::normal_distribution<float> normal;
    planes u(8, count);
    planes turned = u, kept = u, fresh = u, opposite = u;
    for (int a = 0; a < 8; ++a)
        for (int i = 0; i < count; ++i) {
            u.row(a)[i] = 500 * normal(random);
            turned.row(a)[i] = u.row(a)[i] + 3 * normal(random);
        }
    const planes priors(detector.groups().bits(), count);
    planes llrs = priors;
    std::vector<shortlist> lists(count * detector.lists_per_codeword());
    detector.extrinsic(rows_of(u), rows_of(priors), count, rows_of(llrs), lists.data());
    detector.mean(rows_of(turned), rows_of(priors), count, rows_of(kept), lists.data());
    detector.mean(rows_of(turned), rows_of(priors), count, rows_of(fresh));
    for (int a = 0; a < 8; ++a)
        std::transform(u.row(a), u.row(a) + count, u.row(a), std::negate<>());
    detector.mean(rows_of(u), rows_of(priors), count, rows_of(opposite), lists.data());
    for (int i = 0; i < count; ++i) {
        float agreement = 0;
        for (int a = 0; a < 8; ++a) {
            ASSERT_NEAR(kept.row(a)[i], fresh.row(a)[i], 0.01) << i;
            agreement += kept.row(a)[i] * opposite.row(a)[i];
        }
        ASSERT_GT(agreement, 0) << "searched again at " << i;
    }
}

TEST_P(posteriors, from_a_list_find_each_point_that_comes_without_noise)
{
    for (const char* spec :
         { "v1:200", "v3:20", "dense:16", "v4:4", "v4:5", "dense:16@8" }) {
        const auto c = labelled_subset(constellation::make(spec)->definition());
        const soft_detector detector(c, for_modem);
        constexpr int count = 4000;
        const auto label_of = [&](int i) { return i * 7919 % c->label_count(); };
        planes u(8, count);
        planes llrs(detector.groups().bits(), count);
        for (int i = 0; i < count; ++i) {
            double point[8] = {};
            c->point(c->index_of_label(label_of(i)),
                     reinterpret_cast<oracle::number*>(point));
            for (int a = 0; a < 8; ++a)
                u.row(a)[i] = static_cast<float>(1e5 * point[a]);
        }
        const planes no_priors = llrs;
        detector.extrinsic(rows_of(u), rows_of(no_priors), count, rows_of(llrs));
        int misses = 0;
        for (int i = 0; i < count; ++i) {
            int label = 0;
            for (int r = 0; r < detector.groups().bits(); ++r)
                label = 2 * label + (llrs.row(r)[i] > 0 ? 1 : 0);
            misses += label != label_of(i) ? 1 : 0;
        }
        EXPECT_EQ(misses, 0) << spec;
    }
}

TEST_P(posteriors, are_finite_and_small_for_statistics_that_say_nothing)
{
    for (const char* spec : { "gray:8", "gray:16", "dense:6", "dense:12", "v4:3" })
        for (const float bad : { NAN, HUGE_VALF, 0.0F, 1e-6F }) {
            const soft_detector detector(
                labelled_subset(constellation::make(spec)->definition()), for_modem);
            planes u(8, 1);
            *u.row(0) = bad;
            const planes priors(detector.groups().bits(), 1);
            planes llrs = priors;
            detector.extrinsic(rows_of(u), rows_of(priors), 1, rows_of(llrs));
            for (int r = 0; r < detector.groups().bits(); ++r)
                EXPECT_LE(std::abs(*llrs.row(r)), bad > 0 && bad < 1 ? 10 : 1e-3)
                    << spec << ", " << bad;
        }
}

} // namespace
} // namespace gr::gpsk
