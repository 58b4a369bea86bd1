// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/soft/leaf_search.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spacetime/soft/leaf_search.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

constexpr int fan = point_tree::fan;

//! The log-likelihood below the best to which the list reaches. Noise puts the point that
//! was sent further out once in 6,000 codewords of a 2x2 code.
constexpr float list_depth = 10;
constexpr int most_leaves = shortlist::most_leaves - 1; // besides the best point's

//! The length of a list that reaches `window`, a squared distance, past the best point.
//! Rate 1/2 leaves the root of a code's points in doubt, and the leaves hold eight times
//! that.
//!
//! An 8x8 code's leaves cost more, so it gets at most 32, which costs the largest some of
//! the gain of iterating. Its balls overlap too much to thin the list as the noise falls,
//! so it gets one leaf for each point that the window is likely to hold.
inline int leaves_for(const point_tree& tree, float window)
{
    if (tree.axes == 4)
        return std::min(1 << (tree.bits - 1) / 2, most_leaves);
    // The area of the cap that it cuts from the sphere, past a typical best point.
    const float likely = 0.4F * window * window * window * std::sqrt(window) *
                         static_cast<float>(1 << tree.bits);
    return std::clamp(
        static_cast<int>(likely), 4, std::clamp(4 * tree.bits - 32, 16, 32));
}

//! A walk down the tree, which keeps the nodes of one level in a list.
template <int axes>
class descent
{
public:
    //! It starts at the root, and measures distances from u / length.
    HWY_INLINE
    descent(const point_tree& tree, const_rows u, float length, shortlist& list)
        : d_tree(tree), d_list(list)
    {
        for (int a = 0; a < axes; ++a)
            d_pull[a] = splat(-2 * *u[a] / length);
        list.count = 1;
        list.leaves[0] = 0;
    }

    //! The squared distance to a leaf's nearest point.
    HWY_INLINE float nearest_in(int leaf) const
    {
        floats best = splat(HUGE_VALF);
        for (int lane = 0; lane < fan; lane += lanes)
            best = Min(best, add_pull(d_tree.leaf(leaf) + lane, splat(2)));
        return GetLane(MinOfLanes(float_tag(), best));
    }

    //! Replaces the nodes with their children within `reach`, a squared distance. If
    //! there are too many, it keeps the nearest and lowers `reach` to match.
    HWY_INLINE void open(int level, int wanted, float& reach)
    {
        const auto parents = d_list.leaves;
        const int children = d_list.count * fan;
        const floats distance = splat(std::sqrt(reach));
        floats nearest = splat(HUGE_VALF);
        floats farthest = splat(0);
        for (int i = 0; i < children / fan; ++i)
            for (int lane = 0; lane < fan; lane += lanes) {
                const float* const balls = d_tree.node(level, parents[i]) + lane;
                const floats centre =
                    Abs(add_pull(balls, Add(load(balls + axes * fan), splat(1))));
                const floats limit = Add(distance, load(balls + (axes + 1) * fan));
                const auto is_near = Le(centre, Mul(limit, limit));
                nearest = Min(nearest, centre);
                farthest = Max(farthest, IfThenElseZero(is_near, centre));
                store(IfThenElse(is_near, centre, splat(HUGE_VALF)),
                      d_centres + i * fan + lane);
            }
        floats radius = MaxOfLanes(float_tag(), farthest);
        if (count_within(radius, children) > wanted) {
            radius =
                radius_for(wanted, MinOfLanes(float_tag(), nearest), radius, children);
            reach = std::min(reach, std::max(GetLane(radius), reach / 2));
        }
        int count = 0;
        for (int first = 0; first < children; first += 64) {
            uint64_t bits = bits_within(radius, first, std::min(64, children - first));
            for (; bits != 0 && count < wanted; bits &= bits - 1) { // ties could pass it
                const size_t child = first + hwy::Num0BitsBelowLS1Bit_Nonzero64(bits);
                d_list.leaves[count++] = parents[child / fan] * fan + child % fan;
            }
        }
        d_list.count = count;
    }

private:
    //! With the sum of both squared lengths, it gives the squared distances to `places`.
    HWY_INLINE floats add_pull(const float* places, floats sum) const
    {
#pragma GCC unroll 8
        for (int a = 0; a < axes; ++a)
            sum = MulAdd(load(places + a * fan), d_pull[a], sum);
        return sum;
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
    shortlist& d_list;
    floats d_pull[axes];
    HWY_ALIGN float d_centres[most_leaves * fan]; // squared distances, or infinite
};

//! For the statistic in column 0.
template <int axes>
void find_list(
    const point_tree& tree, float scale, int best_leaf, const_rows u, shortlist& list)
{
    list = {};
    float energy = 0;
    for (int a = 0; a < axes; ++a)
        energy += *u[a] * *u[a];
    if (!std::isnormal(energy))
        return;
    const float length = std::sqrt(energy);
    const float sharpness = scale * length / 2; // log-likelihood for a squared distance
    const float window = std::min(list_depth / sharpness, 4.0F); // the diameter, squared
    const int wanted = leaves_for(tree, window);

    descent<axes> search(tree, u, length, list);
    const float nearest = std::max(search.nearest_in(best_leaf), 0.0F);
    float reach = nearest + window;
    const int last = static_cast<int>(tree.levels.size()) - 1;
    for (int level = 0; level < last; ++level)
        search.open(level, axes == 4 ? wanted / 2 : wanted * 3 / 4, reach);
    search.open(last, wanted, reach);

    // In eight dimensions a point's own leaf may not be among those with the nearest
    // centres.
    uint16_t* const end = list.leaves.data() + list.count;
    if (std::find(list.leaves.data(), end, best_leaf) == end)
        list.leaves[list.count++] = best_leaf;
    list.depth = std::clamp((reach - nearest) * sharpness, 1.0F, list_depth);
}

void find_lists(const point_tree& tree,
                float scale,
                const int32_t* best,
                const const_rows& u,
                int count,
                shortlist* lists)
{
    for (int i = 0; i < count; ++i)
        (tree.axes == 4 ? find_list<4> : find_list<8>)(tree,
                                                       scale,
                                                       tree.leaf_of_index[best[i]],
                                                       u.from(0, i),
                                                       lists[i]);
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(find_lists);

void leaf_search::find(const_rows u, float scale, int count, shortlist* lists) const
{
    int32_t best[batch_size];
    d_detector.decide(u, count, best);
    HWY_DYNAMIC_DISPATCH(find_lists)(d_tree, scale, best, u, count, lists);
}

} // namespace gr::gpsk
#endif
