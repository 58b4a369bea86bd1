// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/layer_search.h"

#include "coding/correlation.h"

#include <cstring>
#include <map>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/layer_search.cc"
#include <hwy/foreach_target.h>

#include "coding/polar-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

//! table[index], by shuffles while the table is small: a gather is several times slower.
HWY_INLINE floats look_up(const float* table, int size, ints index)
{
    if (size == 1)
        return splat(table[0]);
    if (size > 4 * lanes || lanes == 1)
        return GatherIndex(float_tag(), table, index);
    const auto lane = IndicesFromVec(float_tag(), And(index, Set(int_tag(), lanes - 1)));
    floats result = TableLookupLanes(load(table), lane);
    for (int first = lanes; first < size; first += lanes) {
        const auto later = RebindMask(float_tag(), Gt(index, Set(int_tag(), first - 1)));
        result = IfThenElse(later, TableLookupLanes(load(table + first), lane), result);
    }
    return result;
}

template <int K>
HWY_INLINE ints nearest_layer(layer_search& search, const_rows polar)
{
    float* const penalties = search.penalties.row(0);
    float* penalty = penalties;
    for (const layer_search::grid& grid : search.grids) {
        const floats steps = MulSub(load(polar[2 * grid.coordinate]),
                                    splat(grid.order),
                                    splat(grid.offset_steps));
        const floats error = Mul(Sub(steps, Round(steps)), splat(grid.step));
        const floats chord = grid.order < least_fine_order ? chord_squared(error)
                                                           : short_chord_squared(error);
        store(Mul(chord, load(polar[2 * grid.coordinate + 1])), penalty);
        penalty += lanes;
    }

    floats magnitude[K];
    for (int k = 0; k < K; ++k)
        magnitude[k] = load(polar[2 * k + 1]);
    floats least = splat(HUGE_VALF);
    ints best = Zero(int_tag());
    const layer_search::ring_term* term = search.terms.data();
    for (int l = 0; l < search.layer_count; ++l) {
        floats distance = splat(0);
        for (int k = 0; k < K; ++k, ++term) {
            const floats gap = Sub(splat(term->radius), magnitude[k]);
            distance = MulAdd(gap, gap, distance);
            distance = MulAdd(
                splat(term->radius), load(penalties + term->grid * lanes), distance);
        }
        const auto closer = RebindMask(int_tag(), Lt(distance, least));
        best = IfThenElse(closer, Set(int_tag(), l), best);
        least = Min(distance, least);
    }
    return best;
}

template <int K>
HWY_INLINE ints index_in_layer(const layer_search& search, const_rows polar, ints layer)
{
    const int size = search.layer_count;
    ints index = Zero(int_tag());
    for (int k = 0; k < K; ++k) {
        const floats order = look_up(search.orders.row(k), size, layer);
        const floats turns =
            Sub(load(polar[2 * k]), look_up(search.offsets.row(k), size, layer));
        const floats digit = Round(Mul(Sub(turns, Floor(turns)), order));
        index = Add(Mul(index, ConvertTo(int_tag(), order)),
                    ConvertTo(int_tag(), IfThenElseZero(Lt(digit, order), digit)));
    }
    return Add(index,
               BitCast(int_tag(), look_up(search.first_index.row(0), size, layer)));
}

template <int K>
void nearest_points(layer_search& search, const_rows u, int count, int32_t* indices)
{
    const bool one_layer = search.layer_count == 1;
    const rows polar = rows_of(search.polar);
    for (int i = 0; i < count; i += lanes)
        to_polar<K>(u.from(0, i), !one_layer, polar.from(0, i));
    for (int i = 0; i < count; i += lanes) {
        const ints layer =
            one_layer ? Zero(int_tag()) : nearest_layer<K>(search, polar.from(0, i));
        store_first(
            index_in_layer<K>(search, polar.from(0, i), layer), count - i, indices + i);
    }
}

void search_layers(layer_search& search, const_rows u, int count, int32_t* indices)
{
    if (search.coordinates == 2)
        nearest_points<2>(search, u, count, indices);
    else
        nearest_points<4>(search, u, count, indices);
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(search_layers);

layer_search::layer_search(const layer_set& set)
    : coordinates(set.coordinates()),
      layer_count(set.layer_count()),
      orders(coordinates, layer_count),
      offsets(coordinates, layer_count),
      first_index(1, layer_count),
      polar(2 * coordinates, batch_size),
      penalties(0, 0)
{
    std::map<std::tuple<int, int, float>, int> known_grids;
    for (int l = 0; l < layer_count; ++l) {
        for (int k = 0; k < coordinates; ++k) {
            const ring& r = set.layers()[l][k];
            const double turns = std::remainder(r.offset / two_pi, 1);
            const grid g{ k,
                          static_cast<float>(r.order),
                          static_cast<float>(std::remainder(turns * r.order, 1)),
                          static_cast<float>(two_pi / r.order) };
            const auto [entry, is_new] = known_grids.try_emplace(
                { k, r.order, g.offset_steps }, static_cast<int>(grids.size()));
            if (is_new)
                grids.push_back(g);
            terms.push_back({ static_cast<float>(r.radius), entry->second });
            orders.row(k)[l] = g.order;
            offsets.row(k)[l] = static_cast<float>(turns);
        }
        const int32_t first = set.first_index(l);
        std::memcpy(first_index.row(0) + l, &first, sizeof first);
    }
    penalties = planes(1, static_cast<int>(grids.size()) * max_lanes);
}

void layer_search::nearest(const_rows u, int count, int32_t* indices)
{
    HWY_DYNAMIC_DISPATCH(search_layers)(*this, u, count, indices);
}

} // namespace gr::gpsk
#endif
