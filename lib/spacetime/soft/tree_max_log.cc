// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/soft/tree_max_log.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spacetime/soft/tree_max_log.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

//! The search for one statistic. Distances are squared, and from the unit statistic.
class rival_search
{
public:
    static constexpr int fan = point_tree::fan;
    static constexpr int axes = tree_max_log::node::axes;

    HWY_INLINE rival_search(const tree_max_log& tables, const float* unit, int label)
        : d_tables(tables), d_label(label)
    {
        for (int a = 0; a < axes; ++a)
            d_unit[a] = splat(unit[a]);
        std::fill_n(d_rivals, padded_bits, 0);
        std::fill_n(d_rivals, tables.tree.bits, HUGE_VALF);
    }

    //! Takes the leaf of the best point first, and returns the distance to that.
    HWY_INLINE float run(int first_leaf)
    {
        floats distances[fan / lanes];
        measure(d_tables.tree.leaf(first_leaf), distances);
        floats best = distances[0];
        for (const floats distance : distances)
            best = Min(best, distance);
        open_node(0, 0);
        return GetLane(MinOfLanes(float_tag(), best));
    }

    float to_rival(int bit) const { return d_rivals[bit]; }

private:
    static constexpr int padded_bits = divide_up(most_posterior_bits, lanes) * lanes;

    HWY_INLINE void measure(const float* places, floats (&distances)[fan / lanes]) const
    {
        for (int v = 0; v < fan / lanes; ++v) {
            distances[v] = splat(0);
            for (int a = 0; a < axes; ++a) {
                const floats gap = Sub(load(places + a * fan + v * lanes), d_unit[a]);
                distances[v] = MulAdd(gap, gap, distances[v]);
            }
        }
    }

    static HWY_INLINE uint32_t bits_of(hn::Mask<float_tag> mask)
    {
        uint8_t bytes[8] = {};
        StoreMaskBits(float_tag(), mask, bytes);
        return bytes[0] | bytes[1] << 8;
    }

    //! The bits whose known rival is farther than this.
    HWY_INLINE uint32_t open_beyond(float distance) const
    {
        uint32_t bits = 0;
        for (int first = 0; first < padded_bits; first += lanes)
            bits |= bits_of(Gt(load(d_rivals + first), splat(distance))) << first;
        return bits;
    }

    HWY_INLINE void open_leaf(int leaf, uint32_t bits)
    {
        floats distances[fan / lanes];
        measure(d_tables.tree.leaf(leaf), distances);
        const int32_t* const labels = &d_tables.tree.labels[leaf * fan];
        for (; bits != 0; bits &= bits - 1) {
            const int bit = __builtin_ctz(bits);
            floats nearest = splat(d_rivals[bit]);
            for (int v = 0; v < fan / lanes; ++v) {
                const ints changed =
                    Xor(LoadU(int_tag(), labels + v * lanes), Set(int_tag(), d_label));
                const auto is_rival =
                    RebindMask(float_tag(), TestBit(changed, Set(int_tag(), 1 << bit)));
                nearest = IfThenElse(is_rival, Min(nearest, distances[v]), nearest);
            }
            d_rivals[bit] = GetLane(MinOfLanes(float_tag(), nearest));
        }
    }

    void open_node(size_t level, int number)
    {
        const tree_max_log::node& node = d_tables.levels[level][number];
        HWY_ALIGN float bounds[fan];
        HWY_ALIGN int32_t changes[fan];
        HWY_ALIGN int32_t
            keys[fan]; // the distance to its box, with its number in the low bits
        const ints label = Set(int_tag(), d_label);
        uint32_t wanted = 0;
        for (int at = 0; at < fan; at += lanes) {
            floats bound = splat(1e-30F);
            for (int a = 0; a < axes; ++a) {
                const floats nearest = Min(Max(d_unit[a], load(node.lows[a] + at)),
                                           load(node.highs[a] + at));
                const floats gap = Sub(nearest, d_unit[a]);
                bound = MulAdd(gap, gap, bound);
            }
            const ints changed = Or(AndNot(label, LoadU(int_tag(), node.in_some + at)),
                                    AndNot(LoadU(int_tag(), node.in_every + at), label));
            floats reach = splat(0);
            for (int bit = 0; bit < d_tables.tree.bits; ++bit)
                reach = Max(
                    reach,
                    IfThenElseZero(RebindMask(float_tag(),
                                              TestBit(changed, Set(int_tag(), 1 << bit))),
                                   splat(d_rivals[bit])));
            const auto is_wanted = Lt(bound, reach);
            wanted |= bits_of(is_wanted) << at;
            store(bound, bounds + at);
            Store(changed, int_tag(), changes + at);
            Store(Or(AndNot(Set(int_tag(), fan - 1), BitCast(int_tag(), bound)),
                     counting_from(at)),
                  int_tag(),
                  keys + at);
        }
        // The nearest go first, as their rivals rule out the most.
        uint32_t by_rank = 0;
        int child_at[fan];
        for (; wanted != 0; wanted &= wanted - 1) {
            const int child = __builtin_ctz(wanted);
            size_t rank = 0;
            for (int at = 0; at < fan; at += lanes)
                rank += CountTrue(
                    int_tag(),
                    Lt(Load(int_tag(), keys + at), Set(int_tag(), keys[child])));
            by_rank |= 1U << rank;
            child_at[rank] = child;
        }
        for (; by_rank != 0; by_rank &= by_rank - 1) {
            const int child = child_at[__builtin_ctz(by_rank)];
            const uint32_t bits = changes[child] & open_beyond(bounds[child]);
            if (bits == 0)
                continue;
            if (level + 1 == d_tables.levels.size())
                open_leaf(number * fan + child, bits);
            else
                open_node(level + 1, number * fan + child);
        }
    }

    const tree_max_log& d_tables;
    int d_label;
    floats d_unit[axes];
    HWY_ALIGN float d_rivals[padded_bits]; // the distance to each bit's nearest so far
};

//! For the statistic in column 0. Re <z, u> is |u| (1 - distance / 2).
void search_rivals(
    const tree_max_log& tables, const_rows u, int index, int label, float scale, rows out)
{
    const int bits = tables.tree.bits;
    double energy = 0;
    for (int a = 0; a < rival_search::axes; ++a)
        energy += double{ *u[a] } * *u[a];
    if (!std::isnormal(energy)) {
        for (int r = 0; r < bits; ++r)
            *out[r] = 0;
        return;
    }
    const double length = std::sqrt(energy);
    float unit[rival_search::axes];
    for (int a = 0; a < rival_search::axes; ++a)
        unit[a] = static_cast<float>(*u[a] / length);
    rival_search search(tables, unit, label);
    const float best = search.run(tables.tree.leaf_of_index[index]);
    for (int bit = 0; bit < bits; ++bit) {
        const float llr =
            (search.to_rival(bit) - best) * scale * static_cast<float>(length / 2);
        *out[bits - 1 - bit] = !std::isfinite(llr)       ? 0
                               : (label >> bit & 1) != 0 ? llr
                                                         : -llr;
    }
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(search_rivals);

tree_max_log::tree_max_log(const factor& f, double length)
    : tree(f),
      d_labels(f.labels),
      d_detector(f.points),
      d_length(static_cast<float>(length))
{
    constexpr int fan = point_tree::fan;
    // The children that a root lacks have no rival for any bit.
    node empty{};
    for (int a = 0; a < node::axes; ++a) {
        std::fill_n(empty.lows[a], fan, 2.0F);
        std::fill_n(empty.highs[a], fan, -2.0F);
    }
    std::fill_n(empty.in_every, fan, -1);
    const auto size = static_cast<int>(tree.labels.size());
    for (int held = fan; held < size; held *= fan) {
        std::vector<node>& nodes =
            *levels.emplace(levels.begin(), divide_up(size / held, fan), empty);
        for (int i = 0; i < size; ++i) {
            node& n = nodes[i / held / fan];
            const int child = i / held % fan;
            for (int a = 0; a < node::axes; ++a) {
                const float place = tree.leaf(i / fan)[a * fan + i % fan];
                n.lows[a][child] = std::min(n.lows[a][child], place);
                n.highs[a][child] = std::max(n.highs[a][child], place);
            }
            n.in_some[child] |= tree.labels[i];
            n.in_every[child] &= tree.labels[i];
        }
    }
}

void tree_max_log::llrs(const_rows u, int count, float scale, rows out) const
{
    int32_t best[batch_size];
    d_detector.decide(u, count, best);
    for (int i = 0; i < count; ++i)
        HWY_DYNAMIC_DISPATCH(search_rivals)
    (*this,
     u.from(0, i),
     best[i],
     d_labels.label(best[i]),
     scale * d_length,
     out.from(0, i));
}

} // namespace gr::gpsk
#endif
