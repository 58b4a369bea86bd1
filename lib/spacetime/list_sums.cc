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

//! Rate 1/2 leaves the root of a code's points in doubt, and the leaves hold eight times
//! that. An 8x8 code's leaves cost more, so it gets from 16 to 32, which costs the
//! largest some of the gain of iterating.
inline int leaves_for(const point_tree& tree)
{
    return tree.axes == 4 ? std::min(1 << (tree.bits - 1) / 2, most_leaves)
                          : std::clamp(4 * tree.bits - 32, 16, 32);
}

HWY_INLINE float least_of(floats v) { return GetLane(MinOfLanes(float_tag(), v)); }

//! Stores the wanted lanes of both, and then anything up to a vector's end. Returns how
//! many. AMD's processors take far longer over a CompressStore, and below AVX-512,
//! Highway 1.0's Compress copies its whole table at each call.
HWY_INLINE int store_wanted(hn::Mask<float_tag> wanted,
                            floats values,
                            ints numbers,
                            float* to_values,
                            int32_t* to_numbers)
{
#if HWY_MAX_BYTES > 32
    store(Compress(values, wanted), to_values);
    StoreU(Compress(numbers, RebindMask(int_tag(), wanted)), int_tag(), to_numbers);
#else
    static constexpr auto orders = [] {
        std::array<std::array<uint8_t, lanes>, 1 << lanes> table{};
        for (int mask = 0; mask < 1 << lanes; ++mask)
            for (int lane = 0, count = 0; lane < lanes; ++lane)
                if ((mask >> lane & 1) != 0)
                    table[mask][count++] = lane;
        return table;
    }();
    uint8_t mask[8];
    StoreMaskBits(float_tag(), wanted, mask);
    const ints order = PromoteTo(
        int_tag(), LoadU(hn::Rebind<uint8_t, int_tag>(), orders[mask[0]].data()));
    store(TableLookupLanes(values, IndicesFromVec(float_tag(), order)), to_values);
    StoreU(TableLookupLanes(numbers, IndicesFromVec(int_tag(), order)),
           int_tag(),
           to_numbers);
#endif
    return static_cast<int>(CountTrue(float_tag(), wanted));
}

//! The leaves near one statistic.
template <int axes>
class leaf_search
{
public:
    //! A point's log-likelihood is -`sharpness` times its squared distance from `target`,
    //! a unit vector.
    HWY_INLINE leaf_search(const point_tree& tree, const float* target, float sharpness)
        : d_tree(tree)
    {
        for (int a = 0; a < axes; ++a)
            d_pull[a] = splat(-2 * target[a]);
        const float window =
            std::min(list_depth / sharpness, 4.0F); // the diameter, squared
        // In eight dimensions the balls overlap so much that a point's own leaf may not
        // be among those with the nearest centres. That tells once the noise is low.
        const bool needs_care = axes == 8 && window < 0.2F;
        float nearest = first_guess();
        d_reach = nearest + window;
        d_ids[0] = 0;
        for (int level = 0; level < static_cast<int>(tree.levels.size()); ++level) {
            if (level > 0)
                keep_nearest(needs_care ? most_leaves : leaves_for(tree));
            open_nodes(level);
        }
        if (needs_care) {
            for (int i = 0; i < count; ++i)
                nearest = std::min(nearest, d_centres[i] = nearest_in(d_ids[i]));
            keep_within(d_reach = nearest + window);
        }
        keep_nearest(leaves_for(tree));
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

    //! The squared distance to the best point in the leaf that the nearest balls lead to.
    HWY_INLINE float first_guess() const
    {
        int node = 0;
        for (int level = 0; level < static_cast<int>(d_tree.levels.size()); ++level) {
            ints best =
                Set(int_tag(), INT32_MAX); // a distance, whose low bits name its ball
            for (int lane = 0; lane < fan; lane += lanes) {
                const ints rank =
                    BitCast(int_tag(), centre_distances(d_tree.node(level, node) + lane));
                best =
                    Min(best, Or(And(rank, Set(int_tag(), -fan)), counting_from(lane)));
            }
            node = node * fan + GetLane(MinOfLanes(int_tag(), best)) % fan;
        }
        // With room for rounding, so that this leaf's own balls are within reach.
        return nearest_in(node) * 1.001F + 1e-5F;
    }

    HWY_INLINE float nearest_in(int leaf) const
    {
        floats best = splat(HUGE_VALF);
        for (int lane = 0; lane < fan; lane += lanes)
            best = Min(best, distances(leaf, lane));
        return least_of(best);
    }

    //! Replaces the nodes with those of their children that are within reach.
    HWY_INLINE void open_nodes(int level)
    {
        int32_t parents[most_leaves];
        const int parent_count = std::exchange(count, 0);
        std::copy_n(d_ids, parent_count, parents);
        const floats reach = splat(std::sqrt(d_reach));
        for (int i = 0; i < parent_count; ++i)
            for (int lane = 0; lane < fan; lane += lanes) {
                const float* const balls = d_tree.node(level, parents[i]) + lane;
                const floats distance = centre_distances(balls);
                const floats limit = Add(reach, load(balls + (axes + 1) * fan));
                append(Le(distance, Mul(limit, limit)),
                       distance,
                       counting_from(parents[i] * fan + lane));
            }
    }

    HWY_INLINE void append(hn::Mask<float_tag> wanted, floats distance, ints id)
    {
        count += store_wanted(wanted, distance, id, d_centres + count, d_ids + count);
    }

    HWY_INLINE void keep_within(float radius)
    {
        store(splat(HUGE_VALF), d_centres + count);
        for (int i = 0, total = std::exchange(count, 0); i < total; i += lanes) {
            const floats distance = load(d_centres + i);
            append(Le(distance, splat(radius)), distance, LoadU(int_tag(), d_ids + i));
        }
    }

    //! Bisects for the distance within which at most so many balls have their centre.
    HWY_INLINE void keep_nearest(int wanted)
    {
        if (count <= wanted)
            return;
        store(splat(d_centres[0]), d_centres + count);
        floats least = splat(HUGE_VALF);
        floats most = splat(0);
        for (int i = 0; i < count; i += lanes) {
            least = Min(least, load(d_centres + i));
            most = Max(most, load(d_centres + i));
        }
        store(splat(HUGE_VALF), d_centres + count);
        floats limit = MinOfLanes(float_tag(), least);
        floats step = Mul(Sub(MaxOfLanes(float_tag(), most), limit), splat(0.5F));
        for (int round = 0; round < 6; ++round, step = Mul(step, splat(0.5F))) {
            const floats wider = Add(limit, step);
            int inside = 0;
            for (int i = 0; i < count; i += lanes)
                inside += CountTrue(float_tag(), Le(load(d_centres + i), wider));
            limit = MulAdd(step, splat(static_cast<float>(inside <= wanted)), limit);
        }
        const float radius = GetLane(limit);
        keep_within(radius);
        count = std::min(count, wanted);
        d_reach = std::min(d_reach, std::max(radius, d_reach / 2));
    }

    const point_tree& d_tree;
    floats d_pull[axes]; // -2 times the target
    float d_reach;       // a squared distance
    HWY_ALIGN int32_t d_ids[(most_leaves + 1) * fan];
    HWY_ALIGN float d_centres[(most_leaves + 1) * fan];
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
        for (int digit = 0; digit < d_digits; ++digit) {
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
    HWY_ALIGN float metrics[most_leaves * fan];
    HWY_ALIGN int32_t labels[most_leaves * fan];
};

//! Adds up the weights of the points that differ from the best one in each bit. The rest
//! hold the best, so they can be had by subtraction with no loss of precision.
HWY_INLINE void sum_bits(point_list& list, int bits, rows out)
{
    float* const weights = list.metrics;
    floats mass = splat(0);
    ints leader = Zero(int_tag());
    for (int at = 0; at < list.size; at += lanes) {
        const auto leads = RebindMask(int_tag(), Eq(load(list.metrics + at), list.best));
        leader = Max(leader, IfThenElseZero(leads, LoadU(int_tag(), list.labels + at)));
        store(list.weights_at(at), weights + at);
        mass = Add(mass, load(weights + at));
    }
    leader = MaxOfLanes(int_tag(), leader);
    const float total = sum_of(mass);
    constexpr int together = 4;
    for (int first = 0; first < bits; first += together) {
        floats sums[together] = { splat(0), splat(0), splat(0), splat(0) };
        for (int at = 0; at < list.size; at += lanes) {
            const ints differences = Xor(LoadU(int_tag(), list.labels + at), leader);
#pragma GCC unroll 4
            for (int k = 0; k < together; ++k)
                sums[k] = Add(
                    sums[k],
                    IfThenElseZero(has_bit(differences, first + k), load(weights + at)));
        }
        for (int bit = first; bit < std::min(first + together, bits); ++bit) {
            const int row = 2 * (bits - 1 - bit) + (GetLane(leader) >> bit & 1);
            *out[row ^ 1] = sum_of(sums[bit - first]);
            *out[row] = total - *out[row ^ 1];
        }
    }
}

//! For the codeword in column 0 of each.
template <int axes>
void sum_list(const point_tree& tree,
              float scale,
              bool of_bits,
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
    const leaf_search<axes> near(tree, target, sharpness);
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
        *out[2 * tree.bits] = list.size > 0 ? near.depth : 0;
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
    const float per_mass = list.size > 0 ? scale / sum_of(mass) : 0;
    for (int a = 0; a < axes; ++a)
        *out[a] = sum_of(sums[a]) * per_mass;
}

void sum_lists(const point_tree& tree,
               float scale,
               bool of_bits,
               const const_rows& u,
               const const_rows& priors,
               int count,
               const rows& out)
{
    for (int i = 0; i < count; ++i)
        (tree.axes == 4 ? sum_list<4> : sum_list<8>)(tree,
                                                     scale,
                                                     of_bits,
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
    : d_tree(f), d_scale(static_cast<float>(scale))
{
}

void list_sums::mean(const_rows u, const_rows priors, int count, rows out) const
{
    HWY_DYNAMIC_DISPATCH(sum_lists)(d_tree, d_scale, false, u, priors, count, out);
}

void list_sums::bit_sums(const_rows u, const_rows priors, int count, rows out) const
{
    HWY_DYNAMIC_DISPATCH(sum_lists)(d_tree, d_scale, true, u, priors, count, out);
}

} // namespace gr::gpsk
#endif
