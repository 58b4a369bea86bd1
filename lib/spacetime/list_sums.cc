// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/list_sums.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spacetime/list_sums.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

constexpr int fan = point_tree::fan;

//! The log-likelihood below the best to which the list reaches. Noise puts the point that
//! was sent further out once in 6,000 codewords of a 2x2 code.
constexpr float list_depth = 10;
constexpr int most_leaves = 64;

//! The length of a list that reaches `window`, a squared distance, past the best point.
//! Rate 1/2 leaves the root of a code's points in doubt, and the leaves hold eight times
//! that. Half as many give a 2x2 code as good a mean.
//!
//! An 8x8 code's leaves cost more, so it gets at most 32, which costs the largest some of
//! the gain of iterating. Its balls overlap too much to thin the list as the noise falls,
//! so it gets one leaf for every four points that the window is likely to hold.
inline int leaves_for(const point_tree& tree, float window, bool of_bits)
{
    if (tree.axes == 4)
        return std::clamp(1 << ((tree.bits - 1) / 2 - (of_bits ? 0 : 1)),
                          16,
                          most_leaves / (of_bits ? 1 : 2));
    const float likely = 0.4F * window * window * window * std::sqrt(window) *
                         static_cast<float>(1 << tree.bits);
    return std::clamp(
        static_cast<int>(likely / 4), 4, std::clamp(4 * tree.bits - 32, 16, 32));
}

HWY_INLINE float least_of(floats v) { return GetLane(MinOfLanes(float_tag(), v)); }

//! The leaves near one statistic.
template <int axes>
class leaf_search
{
public:
    //! A point's log-likelihood is -`sharpness` times its squared distance from `target`,
    //! a unit vector. The list always has `best_leaf`.
    HWY_INLINE leaf_search(const point_tree& tree,
                           const float* target,
                           float sharpness,
                           int best_leaf,
                           bool of_bits)
        : d_tree(tree)
    {
        for (int a = 0; a < axes; ++a)
            d_pull[a] = splat(-2 * target[a]);
        const float window =
            std::min(list_depth / sharpness, 4.0F); // the diameter, squared
        const int wanted = leaves_for(tree, window, of_bits);
        const float nearest = std::max(nearest_in(best_leaf), 0.0F);
        d_reach = nearest + window;
        const int last = static_cast<int>(tree.levels.size()) - 1;
        for (int level = 0; level <= last; ++level)
            descend(level,
                    level == last ? wanted
                    : axes == 4   ? wanted / 2
                                  : wanted * 3 / 4);
        if (std::find(d_ids, d_ids + count, best_leaf) == d_ids + count)
            d_ids[count++] = best_leaf;
        depth = std::clamp((d_reach - nearest) * sharpness, 1.0F, list_depth);
    }

    HWY_INLINE floats distances(int leaf, int lane) const
    {
        return add_pull(d_tree.leaf(leaf) + lane, splat(2));
    }
    int leaf(int i) const { return d_ids[i]; }

    int count = 1;
    float depth; // of log-likelihood, to which the list is whole

private:
    //! With the sum of both squared lengths, it gives the squared distances to `places`.
    HWY_INLINE floats add_pull(const float* places, floats sum) const
    {
#pragma GCC unroll 8
        for (int a = 0; a < axes; ++a)
            sum = MulAdd(load(places + a * fan), d_pull[a], sum);
        return sum;
    }
    HWY_INLINE floats centre_distances(const float* balls) const
    {
        return Abs(add_pull(balls, Add(load(balls + axes * fan), splat(1))));
    }

    HWY_INLINE float nearest_in(int leaf) const
    {
        floats best = splat(HUGE_VALF);
        for (int lane = 0; lane < fan; lane += lanes)
            best = Min(best, distances(leaf, lane));
        return least_of(best);
    }

    //! Replaces the nodes with at most so many of their children that are within reach.
    HWY_INLINE void descend(int level, int wanted)
    {
        int32_t parents[most_leaves];
        std::copy_n(d_ids, most_leaves, parents);
        const int children = count * fan;
        const floats reach = splat(std::sqrt(d_reach));
        floats nearest = splat(HUGE_VALF);
        floats farthest = splat(0);
        for (int i = 0; i < count; ++i)
            for (int lane = 0; lane < fan; lane += lanes) {
                const float* const balls = d_tree.node(level, parents[i]) + lane;
                const floats distance = centre_distances(balls);
                const floats limit = Add(reach, load(balls + (axes + 1) * fan));
                const auto is_near = Le(distance, Mul(limit, limit));
                nearest = Min(nearest, distance);
                farthest = Max(farthest, IfThenElseZero(is_near, distance));
                store(IfThenElse(is_near, distance, splat(HUGE_VALF)),
                      d_centres + i * fan + lane);
            }
        floats radius = MaxOfLanes(float_tag(), farthest);
        if (count_within(radius, children) > wanted) {
            radius =
                radius_for(wanted, MinOfLanes(float_tag(), nearest), radius, children);
            d_reach = std::min(d_reach, std::max(GetLane(radius), d_reach / 2));
        }
        count = 0;
        for (int first = 0; first < children; first += 64)
            for (uint64_t bits =
                     bits_within(radius, first, std::min(64, children - first));
                 bits != 0 && count < wanted; // which ties could pass
                 bits &= bits - 1) {
                const int child =
                    first + static_cast<int>(hwy::Num0BitsBelowLS1Bit_Nonzero64(bits));
                d_ids[count++] = parents[child / fan] * fan + child % fan;
            }
    }

    HWY_INLINE int count_within(floats radius, int children) const
    {
        int inside = 0;
        for (int i = 0; i < children; i += fan)
            for (int lane = 0; lane < fan; lane += lanes)
                inside += CountTrue(float_tag(), Le(load(d_centres + i + lane), radius));
        return inside;
    }

    //! A bit for each of up to 64 children. Highway's Compress takes several times as
    //! long.
    HWY_INLINE uint64_t bits_within(floats radius, int first, int children) const
    {
        uint64_t bits = 0;
        for (int i = 0; i < children; i += lanes) {
            uint8_t bytes[8] = {};
            StoreMaskBits(float_tag(), Le(load(d_centres + first + i), radius), bytes);
            bits |= static_cast<uint64_t>(bytes[0] | bytes[1] << 8) << i;
        }
        return bits;
    }

    //! Bisects for the distance within which so many children have their centre.
    HWY_INLINE floats radius_for(int wanted,
                                 floats radius,
                                 floats too_far,
                                 int children) const
    {
        floats step = Sub(too_far, radius);
        for (int round = 0; round < 6; ++round) {
            step = Mul(step, splat(0.5F));
            const bool fits = count_within(Add(radius, step), children) <= wanted;
            radius = MulAdd(step, splat(static_cast<float>(fits)), radius);
        }
        return radius;
    }

    const point_tree& d_tree;
    floats d_pull[axes]; // -2 times the target
    float d_reach;       // a squared distance
    int32_t d_ids[most_leaves + 1] = {};
    HWY_ALIGN float
        d_centres[most_leaves * fan]; // squared distances, infinite out of reach
};

HWY_INLINE auto has_bit(ints labels, int bit)
{
    return RebindMask(float_tag(), TestBit(labels, Set(int_tag(), 1 << bit)));
}

//! Sums the priors of a label's ones, with a lookup for each digit of a few bits.
class label_priors
{
public:
    HWY_INLINE label_priors(const_rows priors, int bits)
        : d_digits(static_cast<int>(divide_up(bits, digit_bits)))
    {
        for (int digit = 0; digit < d_digits; ++digit)
            for (int at = 0; at < radix; at += lanes) {
                floats sum = splat(0);
                const int first = digit * digit_bits;
                for (int bit = first; bit < std::min(first + digit_bits, bits); ++bit)
                    sum = Add(sum,
                              IfThenElseZero(has_bit(counting_from(at), bit - first),
                                             splat(*priors[bits - 1 - bit])));
                store(sum, &d_tables[digit][at]);
            }
    }

    HWY_INLINE floats of(ints labels) const
    {
        floats sum = splat(0);
#pragma GCC unroll 8
        for (int digit = 0; digit < most_digits; ++digit) {
            if (digit == d_digits)
                break;
            const ints value = And(labels, Set(int_tag(), radix - 1));
            sum =
                Add(sum,
                    lanes == radix ? TableLookupLanes(load(d_tables[digit]),
                                                      IndicesFromVec(float_tag(), value))
                                   : GatherIndex(float_tag(), d_tables[digit], value));
            labels = hn::ShiftRight<digit_bits>(labels);
        }
        return sum;
    }

private:
    static constexpr int radix = lanes > 1 ? lanes : 16;
    static constexpr int digit_bits = floor_log2(radix);
    static constexpr int most_digits = divide_up(most_posterior_bits, digit_bits);
    int d_digits;
    HWY_ALIGN float d_tables[most_digits][radix];
};

//! The listed points, each with its log-likelihood and prior.
struct point_list {
    HWY_INLINE floats weights_at(int at) const
    {
        return rough_exp(Max(Sub(load(metrics + at), best), splat(least_log_weight)));
    }

    floats best;
    int size;
    HWY_ALIGN float metrics[(most_leaves + 1) * fan];
    HWY_ALIGN int32_t labels[(most_leaves + 1) * fan];
};

/*!
 * Adds up the weights of the points that differ from the best one in each bit. The rest
 * hold the best, so they can be had by subtraction with no loss of precision.
 *
 * A lone bit in a float's exponent reads as a power of two, and no bit as 0, so a mask
 * and a multiply-add do for each. The weights are scaled up to keep those products
 * normal.
 */
HWY_INLINE void sum_bits(point_list& list, int bits, rows out)
{
    constexpr int exponent_place = 23;
    constexpr float headroom = 0x1p64F;
    float* const weights = list.metrics;
    floats mass = splat(0);
    ints leader = Zero(int_tag());
    for (int at = 0; at < list.size; at += lanes) {
        const auto leads = RebindMask(int_tag(), Eq(load(list.metrics + at), list.best));
        leader = Max(leader, IfThenElseZero(leads, LoadU(int_tag(), list.labels + at)));
        const floats weight = list.weights_at(at);
        store(Mul(weight, splat(headroom)), weights + at);
        mass = Add(mass, weight);
    }
    leader = MaxOfLanes(int_tag(), leader);
    const float total = sum_of(mass);
    constexpr int together = 6;
    const auto bit_of = [](int k) HWY_ATTR {
        return BitCast(float_tag(), Set(int_tag(), 1 << (exponent_place + k)));
    };
    for (int first = 0; first < bits; first += together) {
        floats sums[together];
        std::fill_n(sums, together, splat(0));
        for (int at = 0; at < list.size; at += lanes) {
            const ints differences = Xor(LoadU(int_tag(), list.labels + at), leader);
            const floats placed =
                BitCast(float_tag(), ShiftLeftSame(differences, exponent_place - first));
#pragma GCC unroll 6
            for (int k = 0; k < together; ++k)
                sums[k] = MulAdd(And(placed, bit_of(k)), load(weights + at), sums[k]);
        }
#pragma GCC unroll 6
        for (int k = 0; k < together; ++k) {
            const int bit = first + k;
            if (bit == bits)
                break;
            const int row = 2 * (bits - 1 - bit) + (GetLane(leader) >> bit & 1);
            const float others = sum_of(sums[k]) * (1 / (GetLane(bit_of(k)) * headroom));
            *out[row ^ 1] = others;
            *out[row] = total - others;
        }
    }
}

//! For the codeword in column 0 of each.
template <int axes>
void sum_list(const point_tree& tree,
              float scale,
              bool of_bits,
              int best_leaf,
              const_rows u,
              const_rows priors,
              rows out)
{
    float target[axes];
    float energy = 0;
    for (int a = 0; a < axes; ++a)
        energy += *u[a] * *u[a];
    if (!std::isnormal(energy)) { // it says nothing, and vouches for nothing
        for (int r = 0; r < (of_bits ? bit_sum_rows(tree.bits) : axes); ++r)
            *out[r] = 0;
        return;
    }
    const float length = std::sqrt(energy);
    for (int a = 0; a < axes; ++a)
        target[a] = *u[a] / length;
    const float sharpness = scale * length / 2;
    const leaf_search<axes> near(tree, target, sharpness, best_leaf, of_bits);
    const label_priors prior(priors, tree.bits);

    point_list list;
    list.size = near.count * fan;
    floats best = splat(-HUGE_VALF);
    for (int i = 0; i < near.count; ++i)
        for (int lane = 0; lane < fan; lane += lanes) {
            const ints labels = LoadU(int_tag(), &tree.labels[near.leaf(i) * fan + lane]);
            const floats metric = MulAdd(
                near.distances(near.leaf(i), lane), splat(-sharpness), prior.of(labels));
            StoreU(labels, int_tag(), list.labels + i * fan + lane);
            store(metric, list.metrics + i * fan + lane);
            best = Max(best, metric);
        }
    list.best = MaxOfLanes(float_tag(), best);

    if (of_bits) {
        sum_bits(list, tree.bits, out);
        *out[2 * tree.bits] = near.depth;
        return;
    }
    floats mass = splat(0);
    floats sums[axes];
    std::fill_n(sums, axes, splat(0));
    for (int i = 0; i < near.count; ++i)
        for (int lane = 0; lane < fan; lane += lanes) {
            const floats weight = list.weights_at(i * fan + lane);
            mass = Add(mass, weight);
#pragma GCC unroll 8
            for (int a = 0; a < axes; ++a)
                sums[a] = MulAdd(
                    load(tree.leaf(near.leaf(i)) + a * fan + lane), weight, sums[a]);
        }
    const float per_mass = scale / sum_of(mass);
    for (int a = 0; a < axes; ++a)
        *out[a] = sum_of(sums[a]) * per_mass;
}

void sum_lists(const point_tree& tree,
               float scale,
               bool of_bits,
               const int32_t* best,
               const const_rows& u,
               const const_rows& priors,
               int count,
               const rows& out)
{
    for (int i = 0; i < count; ++i)
        (tree.axes == 4 ? sum_list<4> : sum_list<8>)(tree,
                                                     scale,
                                                     of_bits,
                                                     tree.leaf_of_index[best[i]],
                                                     u.from(0, i),
                                                     priors.from(0, i),
                                                     out.from(0, i));
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(sum_lists);

list_sums::list_sums(const factor& f, double scale)
    : d_tree(f), d_detector(f.points), d_scale(static_cast<float>(scale))
{
}

void list_sums::sum(bool of_bits, const_rows u, const_rows priors, int count, rows out)
{
    int32_t best[batch_size];
    for (int first = 0; first < count; first += batch_size) {
        const int run = std::min(batch_size, count - first);
        d_detector.decide(u.from(0, first), run, best);
        HWY_DYNAMIC_DISPATCH(sum_lists)
        (d_tree,
         d_scale,
         of_bits,
         best,
         u.from(0, first),
         priors.from(0, first),
         run,
         out.from(0, first));
    }
}

} // namespace gr::gpsk
#endif
