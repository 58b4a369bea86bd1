// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/soft/list_sums.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spacetime/soft/list_sums.cc"
#include <hwy/foreach_target.h>

#include "spacetime/soft/llrs-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

constexpr int fan = point_tree::fan;

//! Rows 2r and 2r + 1 have the posterior weights of bit r's two values. The row after
//! them has the greatest LLR that the list can vouch for.
constexpr int bit_sum_rows(int bits) { return 2 * bits + 1; }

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
        return weight_of(Sub(load(metrics + at), best));
    }

    floats best;
    int size;
    HWY_ALIGN float metrics[shortlist::most_leaves * fan];
    HWY_ALIGN int32_t labels[shortlist::most_leaves * fan];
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
              const shortlist& near,
              const_rows u,
              const_rows priors,
              rows out)
{
    floats pull[axes];
    float energy = 0;
    for (int a = 0; a < axes; ++a) {
        pull[a] = splat(scale * *u[a]);
        energy += *u[a] * *u[a];
    }
    const int count = near.count;
    if (count == 0 ||
        !std::isnormal(energy)) { // it says nothing, and vouches for nothing
        for (int r = 0; r < (of_bits ? bit_sum_rows(tree.bits) : axes); ++r)
            *out[r] = 0;
        return;
    }
    const label_priors prior(priors, tree.bits);
    point_list list;
    list.size = count * fan;
    floats best = splat(-HUGE_VALF);
    for (int i = 0; i < count; ++i) {
        const float* const points = tree.leaf(near.leaves[i]);
        const int32_t* const names = &tree.labels[near.leaves[i] * fan];
        for (int lane = 0; lane < fan; lane += lanes) {
            const ints labels = LoadU(int_tag(), names + lane);
            floats metric = prior.of(labels);
#pragma GCC unroll 8
            for (int a = 0; a < axes; ++a)
                metric = MulAdd(load(points + a * fan + lane), pull[a], metric);
            StoreU(labels, int_tag(), list.labels + i * fan + lane);
            store(metric, list.metrics + i * fan + lane);
            best = Max(best, metric);
        }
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
    for (int i = 0; i < count; ++i)
        for (int lane = 0; lane < fan; lane += lanes) {
            const floats weight = list.weights_at(i * fan + lane);
            mass = Add(mass, weight);
#pragma GCC unroll 8
            for (int a = 0; a < axes; ++a)
                sums[a] = MulAdd(
                    load(tree.leaf(near.leaves[i]) + a * fan + lane), weight, sums[a]);
        }
    const float per_mass = scale / sum_of(mass);
    for (int a = 0; a < axes; ++a)
        *out[a] = sum_of(sums[a]) * per_mass;
}

void sum_lists(const point_tree& tree,
               float scale,
               bool of_bits,
               const shortlist* lists,
               const const_rows& u,
               const const_rows& priors,
               int count,
               const rows& out)
{
    batch_rows<bit_sum_rows(most_posterior_bits)> space;
    const rows sums = of_bits ? rows_of(space) : out;
    for (int i = 0; i < count; ++i)
        (tree.axes == 4 ? sum_list<4> : sum_list<8>)(tree,
                                                     scale,
                                                     of_bits,
                                                     lists[i],
                                                     u.from(0, i),
                                                     priors.from(0, i),
                                                     sums.from(0, i));
    for (int i = 0; of_bits && i < count; i += lanes)
        for (int r = 0; r < tree.bits; ++r)
            store(extrinsic_llr(load(sums[2 * r] + i),
                                load(sums[2 * r + 1] + i),
                                load(priors[r] + i),
                                load(sums[2 * tree.bits] + i)),
                  out[r] + i);
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(sum_lists);

list_sums::list_sums(const factor& f, double scale)
    : d_search(f), d_scale(static_cast<float>(scale))
{
}

void list_sums::mean(
    const_rows u, const_rows priors, int count, rows out, shortlist* lists) const
{
    if (lists == nullptr)
        return mean(u, priors, count, out, std::array<shortlist, batch_size>().data());
    if (std::any_of(
            lists, lists + count, [](const shortlist& l) { return l.count == 0; }))
        d_search.find(u, d_scale, count, lists);
    HWY_DYNAMIC_DISPATCH(sum_lists)
    (d_search.tree(), d_scale, false, lists, u, priors, count, out);
}

void list_sums::extrinsic(
    const_rows u, const_rows priors, int count, rows out, shortlist* lists) const
{
    if (lists == nullptr)
        return extrinsic(
            u, priors, count, out, std::array<shortlist, batch_size>().data());
    d_search.find(u, d_scale, count, lists);
    HWY_DYNAMIC_DISPATCH(sum_lists)
    (d_search.tree(), d_scale, true, lists, u, priors, count, out);
}

} // namespace gr::gpsk
#endif
