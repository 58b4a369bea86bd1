// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/list_sums.h"

#include <algorithm>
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
//! that. An 8x8 code's search opens many more boxes for each leaf, so it gets fewer,
//! which costs dense:16@8 some of the gain of iterating.
inline int leaves_for(const point_tree& tree)
{
    return std::min(1 << (tree.bits - 1) / 2, tree.axes == 4 ? most_leaves : 24);
}

HWY_INLINE float least_of(floats v) { return GetLane(MinOfLanes(float_tag(), v)); }

//! Stores the wanted lanes of both, and then anything up to a vector's end. Returns how
//! many. AMD's processors take far longer over a CompressStore.
HWY_INLINE int store_wanted(hn::Mask<float_tag> wanted,
                            floats values,
                            ints numbers,
                            float* to_values,
                            int32_t* to_numbers)
{
    store(Compress(values, wanted), to_values);
    StoreU(Compress(numbers, RebindMask(int_tag(), wanted)), int_tag(), to_numbers);
    return static_cast<int>(CountTrue(float_tag(), wanted));
}

//! The leaves near one statistic.
template <int axes>
class leaf_search
{
public:
    //! A point's log-likelihood is -`sharpness` times its squared distance from `target`.
    HWY_INLINE leaf_search(const point_tree& tree, const float* target, float sharpness)
        : d_tree(tree), d_target(target), d_most(leaves_for(tree))
    {
        const float nearest = first_guess();
        d_reach =
            nearest + std::min(list_depth / sharpness, 4.0F); // the diameter, squared
        d_ids[0] = 0;
        for (int level = 0; level < static_cast<int>(tree.levels.size()); ++level) {
            open_nodes(level);
            keep_nearest();
        }
        depth = std::clamp((d_reach - nearest) * sharpness, 1.0F, list_depth);
    }

    HWY_INLINE floats distances(int leaf, int lane) const
    {
        const float* const points = d_tree.leaf(leaf) + lane;
        floats sum = splat(0);
        for (int a = 0; a < axes; ++a) {
            const floats gap = Sub(load(points + a * fan), splat(d_target[a]));
            sum = MulAdd(gap, gap, sum);
        }
        return sum;
    }
    int leaf(int i) const { return d_ids[i]; }

    int count = 1;
    float depth; // of log-likelihood, to which the list is whole

private:
    //! Squared distances to some of a node's boxes, and to their centres.
    struct box_distances {
        floats edge;
        floats centre;
    };
    HWY_INLINE box_distances measure(int level, int node, int lane) const
    {
        const float* const boxes = d_tree.node(level, node) + lane;
        box_distances d{ splat(0), splat(0) };
        for (int a = 0; a < axes; ++a) {
            const floats gap = AbsDiff(load(boxes + 2 * a * fan), splat(d_target[a]));
            const floats outside =
                ZeroIfNegative(Sub(gap, load(boxes + (2 * a + 1) * fan)));
            d = { MulAdd(outside, outside, d.edge), MulAdd(gap, gap, d.centre) };
        }
        return d;
    }

    //! The squared distance to the best point in the leaf that the nearest boxes lead to.
    HWY_INLINE float first_guess() const
    {
        int node = 0;
        for (int level = 0; level < static_cast<int>(d_tree.levels.size()); ++level) {
            ints best =
                Set(int_tag(), INT32_MAX); // a distance, whose low bits name its box
            for (int lane = 0; lane < fan; lane += lanes) {
                const box_distances d = measure(level, node, lane);
                const ints rank =
                    BitCast(int_tag(), MulAdd(d.centre, splat(0.125F), d.edge));
                best =
                    Min(best, Or(And(rank, Set(int_tag(), -fan)), Iota(int_tag(), lane)));
            }
            node = node * fan + GetLane(MinOfLanes(int_tag(), best)) % fan;
        }
        floats best = splat(HUGE_VALF);
        for (int lane = 0; lane < fan; lane += lanes)
            best = Min(best, distances(node, lane));
        // With room for rounding, so that this leaf's own boxes are within reach.
        return least_of(best) * 1.001F + 1e-9F;
    }

    //! Replaces the nodes with those of their children that are within reach.
    HWY_INLINE void open_nodes(int level)
    {
        int32_t parents[most_leaves];
        const int parent_count = std::exchange(count, 0);
        std::copy_n(d_ids, parent_count, parents);
        for (int i = 0; i < parent_count; ++i)
            for (int lane = 0; lane < fan; lane += lanes) {
                const box_distances d = measure(level, parents[i], lane);
                append(Le(d.edge, splat(d_reach)),
                       d.centre,
                       Iota(int_tag(), parents[i] * fan + lane));
            }
    }

    HWY_INLINE void append(hn::Mask<float_tag> wanted, floats distance, ints id)
    {
        count += store_wanted(wanted, distance, id, d_centres + count, d_ids + count);
    }

    //! Bisects for the distance within which at most d_most boxes have their centre.
    HWY_INLINE void keep_nearest()
    {
        if (count <= d_most)
            return;
        store(splat(HUGE_VALF), d_centres + count);
        floats least = splat(HUGE_VALF);
        for (int i = 0; i < count; i += lanes)
            least = Min(least, load(d_centres + i));
        float radius = least_of(least);
        float step = 2 * d_reach;
        for (int round = 0; round < 8; ++round, step /= 2) {
            size_t inside = 0;
            for (int i = 0; i < count; i += lanes)
                inside +=
                    CountTrue(float_tag(), Le(load(d_centres + i), splat(radius + step)));
            radius += inside <= static_cast<size_t>(d_most) ? step : 0;
        }
        for (int i = 0, total = std::exchange(count, 0); i < total; i += lanes) {
            const floats distance = load(d_centres + i);
            append(Le(distance, splat(radius)), distance, LoadU(int_tag(), d_ids + i));
        }
        count = std::min(count, d_most);
        d_reach = std::min(d_reach, std::max(radius, d_reach / 2));
    }

    const point_tree& d_tree;
    const float* d_target;
    int d_most;
    float d_reach; // a squared distance
    int32_t d_ids[(most_leaves + 1) * fan];
    float d_centres[(most_leaves + 1) * fan];
};

HWY_INLINE auto has_bit(const int32_t* labels, int bit)
{
    return RebindMask(float_tag(),
                      TestBit(LoadU(int_tag(), labels), Set(int_tag(), 1 << bit)));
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
    const leaf_search<axes> list(tree, target, sharpness);

    const int size = list.count * fan;
    float weights[most_leaves * fan];
    int32_t labels[most_leaves * fan];
    floats best = splat(-HUGE_VALF);
    for (int at = 0; at < size; at += lanes) {
        const int leaf = list.leaf(at / fan);
        StoreU(LoadU(int_tag(), &tree.labels[leaf * fan + at % fan]),
               int_tag(),
               labels + at);
        floats metric = Mul(list.distances(leaf, at % fan), splat(-sharpness));
        for (int row = 0; row < tree.bits; ++row)
            metric = Add(metric,
                         IfThenElseZero(has_bit(labels + at, tree.bits - 1 - row),
                                        splat(*priors[row])));
        store(metric, weights + at);
        best = Max(best, metric);
    }
    best = MaxOfLanes(float_tag(), best);
    floats mass = splat(0);
    for (int at = 0; at < size; at += lanes) {
        const floats weight =
            rough_exp(Max(Sub(load(weights + at), best), splat(least_log_weight)));
        store(weight, weights + at);
        mass = Add(mass, weight);
    }

    if (!of_bits) {
        const float per_mass = size > 0 ? scale / sum_of(mass) : 0;
        for (int a = 0; a < axes; ++a) {
            floats sum = splat(0);
            for (int at = 0; at < size; at += lanes)
                sum = MulAdd(load(tree.leaf(list.leaf(at / fan)) + a * fan + at % fan),
                             load(weights + at),
                             sum);
            *out[a] = sum_of(sum) * per_mass;
        }
        return;
    }
    for (int row = 0; row < tree.bits; ++row) {
        floats zero = splat(0);
        floats one = splat(0);
        for (int at = 0; at < size; at += lanes) {
            const auto is_one = has_bit(labels + at, tree.bits - 1 - row);
            zero = Add(zero, IfThenZeroElse(is_one, load(weights + at)));
            one = Add(one, IfThenElseZero(is_one, load(weights + at)));
        }
        *out[2 * row] = sum_of(zero);
        *out[2 * row + 1] = sum_of(one);
    }
    *out[2 * tree.bits] = size > 0 ? list.depth : 0;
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
