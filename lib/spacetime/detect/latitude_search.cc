// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/detect/latitude_search.h"

#include "spacetime/detect/statistic.h"


#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spacetime/detect/latitude_search.cc"
#include <hwy/foreach_target.h>

#include "spacetime/detect/layer_tables-inl.h"
#include "spacetime/detect/polar-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

//! A point for each lane. The distance is that of layer_search.
struct nearest_point {
    floats distance;
    ints index;
};

HWY_INLINE nearest_point nearer(const nearest_point& a, const nearest_point& b)
{
    const auto is_b = RebindMask(int_tag(), Lt(b.distance, a.distance));
    return { Min(a.distance, b.distance), IfThenElse(is_b, b.index, a.index) };
}

//! The latitude in right angles from the middle: a fit of asin(p / sqrt 2).
HWY_INLINE floats rough_latitude(const_rows polar)
{
    const floats p = Sub(load(polar[3]), load(polar[1]));
    return Mul(p, polynomial(Mul(p, p), { 0.00579F, 0.00601F, 0.03803F, 0.45014F }));
}
constexpr float latitude_error = 2e-4F; // twice the fit's

//! Two layers as far below as above the statistic. So one is even and one odd, and they
//! change sides with each step outward.
template <int vectors, bool has_offsets>
class band
{
public:
    //! It starts with the layers `low` and `low` + 1.
    HWY_INLINE band(const latitude_search& search, ints low)
        : d_search(search),
          d_columns{ hn::ShiftRight<1>(Add(low, Set(int_tag(), 3))),
                     hn::ShiftRight<1>(Add(low, Set(int_tag(), 2))) },
          d_jump(Or(BroadcastSignBit(hn::ShiftLeft<31>(low)), Set(int_tag(), 1)))
    {
    }

    //! The four rings go side by side, as each one's chord is a long chain.
    HWY_INLINE nearest_point nearest(const_rows polar) const
    {
        floats orders[4];
        floats chords[4];
        ints digits[4];
#pragma GCC unroll 4
        for (int r = 0; r < 4; ++r) {
            const layer_tables& tables = d_search.tables[r / 2];
            orders[r] = look_up<vectors>(tables.orders.row(r % 2), column(r / 2));
            floats turns = load(polar[2 * (r % 2)]);
            if constexpr (has_offsets) {
                turns = Sub(turns,
                            look_up<vectors>(tables.offsets.row(r % 2), column(r / 2)));
                turns = Sub(turns, Round(turns));
            }
            const floats steps = Mul(turns, orders[r]);
            const floats whole = Round(steps);
            chords[r] = Div(Sub(steps, whole), orders[r]);
            digits[r] = small_integers(
                Add(whole, IfThenElseZero(Lt(whole, splat(0)), orders[r])));
        }
        to_chords_squared(chords);
        nearest_point points[2];
#pragma GCC unroll 2
        for (int parity = 0; parity < 2; ++parity) {
            const layer_tables& tables = d_search.tables[parity];
            floats terms[2];
#pragma GCC unroll 2
            for (int k = 0; k < 2; ++k) {
                const floats radius =
                    look_up<vectors>(tables.radii.row(k), column(parity));
                const floats magnitude = load(polar[2 * k + 1]);
                const floats gap = Sub(radius, magnitude);
                terms[k] =
                    MulAdd(Mul(radius, magnitude), chords[2 * parity + k], Mul(gap, gap));
            }
            const ints first = BitCast(
                int_tag(), look_up<vectors>(tables.first_index.row(0), column(parity)));
            points[parity] = { Add(terms[0], terms[1]),
                               Add(Mul(digits[2 * parity],
                                       small_integers(orders[2 * parity + 1])),
                                   Add(digits[2 * parity + 1], first)) };
        }
        return nearer(points[0], points[1]);
    }

    //! Steps outward. Returns whether, in any lane, a layer from there on can be nearer.
    HWY_INLINE bool widen(floats latitude, floats distance)
    {
        d_columns[0] = Add(d_columns[0], d_jump);
        d_columns[1] = Sub(d_columns[1], d_jump);
        d_has_widened = true;
        const floats side = And(BitCast(float_tag(), d_jump), SignBit(float_tag()));
        const floats even = look_up<vectors>(d_search.latitudes.row(0), column(0));
        const floats odd = look_up<vectors>(d_search.latitudes.row(1), column(1));
        const floats gap =
            Min(Xor(Sub(even, latitude), side), Xor(Sub(latitude, odd), side));
        d_jump = Sub(Neg(d_jump), Or(BroadcastSignBit(d_jump), Set(int_tag(), 1)));
        // The chord of up to a right angle is at least sqrt 2 times that share of it.
        const floats sure = Max(Sub(gap, splat(latitude_error)), splat(0));
        return !AllTrue(float_tag(), Le(distance, Mul(Add(sure, sure), sure)));
    }

private:
    HWY_INLINE ints column(int parity) const
    {
        const ints last = Set(int_tag(), d_search.tables[0].columns - 1);
        return d_has_widened ? Min(Max(d_columns[parity], Zero(int_tag())), last)
                             : d_columns[parity];
    }

    const latitude_search& d_search;
    ints d_columns[2];
    ints d_jump; // of the even layer's column, at the next step
    bool d_has_widened = false;
};

// Each step is a long chain, so it has its own loop, in which several vectors overlap.
template <int vectors, bool has_offsets>
void search_bands(const latitude_search& search,
                  const_rows polar,
                  int count,
                  int32_t* indices)
{
    float latitudes[batch_size];
    int32_t lows[batch_size];
    for (int i = 0; i < count; i += lanes) {
        const floats latitude = rough_latitude(polar.from(0, i));
        const floats guess = MulAdd(
            latitude, splat(search.layers_per_right_angle), splat(search.middle_layer));
        store(latitude, latitudes + i);
        StoreU(small_integers(Min(Max(guess, splat(0)), splat(search.last_low))),
               int_tag(),
               lows + i);
    }
    for (int i = 0; i < count; i += lanes) {
        band<vectors, has_offsets> b(search, LoadU(int_tag(), lows + i));
        nearest_point best = b.nearest(polar.from(0, i));
        while (HWY_UNLIKELY(b.widen(load(latitudes + i), best.distance)))
            best = nearer(best, b.nearest(polar.from(0, i)));
        store_first(best.index, count - i, indices + i);
    }
}

void search_latitudes(const latitude_search& search,
                      const_rows u,
                      int count,
                      int32_t* indices)
{
    batch_rows<4> space;
    const rows polar = rows_of(space);
    for (int i = 0; i < count; i += lanes)
        write_angles<2>(u.from(0, i), polar.from(0, i));
    for (int i = 0; i < count; i += lanes)
        write_magnitudes<2>(u.from(0, i), polar.from(0, i));
    using kernel = void (*)(const latitude_search&, const_rows, int, int32_t*);
    static constexpr kernel kernels[][2] = {
        { search_bands<0, false>, search_bands<0, true> },
        { search_bands<1, false>, search_bands<1, true> },
        { search_bands<2, false>, search_bands<2, true> },
        { search_bands<3, false>, search_bands<3, true> }
    };
    const bool has_offsets = search.tables[0].has_offsets || search.tables[1].has_offsets;
    kernels[vectors_for(search.tables[0])][has_offsets ? 1 : 0](
        search, polar, count, indices);
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {
namespace {

double latitude_of(const layer& rings)
{
    return std::atan2(rings[1].radius, rings[0].radius) / (pi / 2) - 0.5;
}

//! Every other layer by rising latitude, from the first or second, between sentinels.
std::vector<int> by_latitude(const layer_set& set, int parity)
{
    std::vector<int> all(set.layer_count());
    std::iota(all.begin(), all.end(), 0);
    std::stable_sort(all.begin(), all.end(), [&set](int a, int b) {
        return latitude_of(set.layers()[a]) < latitude_of(set.layers()[b]);
    });
    std::vector<int> order(divide_up(set.layer_count(), 2) + 2, -1);
    for (int number = parity; number < set.layer_count(); number += 2)
        order[1 + number / 2] = all[number];
    return order;
}

} // namespace

HWY_EXPORT(search_latitudes);

bool latitude_search::suits(const layer_set& set)
{
    // A visit costs about three layers of the full search, and the band is as wide as the
    // points are far apart.
    constexpr int fewest_layers = 5;
    constexpr int fewest_points = 256;
    const auto has_small_integers = [](const layer& rings) {
        return std::max(rings[0].order, rings[1].order) <= 1 << 23;
    };
    return set.coordinates() == 2 && set.layer_count() >= fewest_layers &&
           set.size() >= fewest_points &&
           std::all_of(set.layers().begin(), set.layers().end(), has_small_integers);
}

latitude_search::latitude_search(const layer_set& set)
    : tables{ { set, by_latitude(set, 0) }, { set, by_latitude(set, 1) } },
      latitudes(2, tables[0].columns)
{
    constexpr double far = 10; // beyond every latitude, and every distance
    for (int parity = 0; parity < 2; ++parity) {
        const std::vector<int> order = by_latitude(set, parity);
        for (size_t column = 0; column < order.size(); ++column)
            latitudes.row(parity)[column] = static_cast<float>(
                order[column] >= 0 ? latitude_of(set.layers()[order[column]])
                : column == 0      ? -far
                                   : far);
    }
    const int last = set.layer_count() - 1;
    const float lowest = latitudes.row(0)[1];
    const float highest = latitudes.row(last % 2)[1 + last / 2];
    layers_per_right_angle = static_cast<float>(last) / std::max(highest - lowest, 1e-3F);
    middle_layer = -layers_per_right_angle * lowest - 0.5F; // so that rounding goes down
    last_low = static_cast<float>(last - 1);
}

void latitude_search::nearest(const_rows u, int count, int32_t* indices) const
{
    HWY_DYNAMIC_DISPATCH(search_latitudes)(*this, u, count, indices);
}

} // namespace gr::gpsk
#endif
