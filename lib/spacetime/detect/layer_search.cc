// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/detect/layer_search.h"

#include "spacetime/detect/statistic.h"
#include "support/numbers.h"

#include <cmath>
#include <cstdint>
#include <map>
#include <numeric>
#include <tuple>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spacetime/detect/layer_search.cc"
#include <hwy/foreach_target.h>

#include "spacetime/detect/layer_tables-inl.h"
#include "spacetime/detect/polar-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

//! Writes a vector for each grid: the angle's term, but for the ring's radius.
HWY_INLINE void
write_penalties(const layer_search::run& run, const_rows polar, float* penalty)
{
    for (const layer_search::grid& grid : run.grids) {
        const floats steps = MulSub(load(polar[2 * grid.coordinate]),
                                    splat(grid.order),
                                    splat(grid.offset_steps));
        const floats error = Sub(steps, Round(steps));
        const floats chord =
            grid.order < least_fine_order
                ? chord_squared_of_turns(Mul(error, splat(grid.step_turns)))
                : short_chord_squared(Mul(error, splat(grid.step_radians)));
        store(Mul(chord, load(polar[2 * grid.coordinate + 1])), penalty);
        penalty += lanes;
    }
}

template <int K>
HWY_INLINE ints nearest_layer(const layer_search& search, const_rows polar)
{
    HWY_ALIGN float penalties[layer_search::run::most_grids * lanes];
    floats magnitude[K];
    for (int k = 0; k < K; ++k)
        magnitude[k] = load(polar[2 * k + 1]);
    floats least = splat(HUGE_VALF);
    ints best = Zero(int_tag());
    int l = 0;
    for (const layer_search::run& run : search.runs) {
        write_penalties(run, polar, penalties);
        const layer_search::ring_term* term = run.terms.data();
        for (const int end = l + run.layers; l < end; ++l) {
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
    }
    return best;
}

template <int K>
void nearest_points(const layer_search& search, const_rows u, int count, int32_t* indices)
{
    const bool one_layer = search.layer_count == 1;
    batch_rows<2 * K> space;
    const rows polar = rows_of(space);
    for (int i = 0; i < count; i += lanes)
        write_angles<K>(u.from(0, i), polar.from(0, i));
    for (int i = 0; !one_layer && i < count; i += lanes)
        write_magnitudes<K>(u.from(0, i), polar.from(0, i));
    for (int i = 0; i < count; i += lanes) {
        const ints layer =
            one_layer ? Zero(int_tag()) : nearest_layer<K>(search, polar.from(0, i));
        const int vectors = vectors_for(search.tables);
        const ints index =
            vectors == 1   ? index_in_layer<K, 1>(search.tables, polar.from(0, i), layer)
            : vectors == 2 ? index_in_layer<K, 2>(search.tables, polar.from(0, i), layer)
            : vectors == 3 ? index_in_layer<K, 3>(search.tables, polar.from(0, i), layer)
                           : index_in_layer<K, 0>(search.tables, polar.from(0, i), layer);
        store_first(index, count - i, indices + i);
    }
}

void search_layers(const layer_search& search, const_rows u, int count, int32_t* indices)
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

namespace {

std::vector<int> counting(int count)
{
    std::vector<int> numbers(count);
    std::iota(numbers.begin(), numbers.end(), 0);
    return numbers;
}

} // namespace

HWY_EXPORT(search_layers);

layer_search::layer_search(const layer_set& set)
    : coordinates(set.coordinates()),
      layer_count(set.layer_count()),
      tables(set, counting(layer_count))
{
    std::map<std::tuple<int, int, float>, int> known_grids;
    for (int l = 0; l < layer_count; ++l) {
        if (l == 0 || known_grids.size() + coordinates > run::most_grids) {
            runs.emplace_back();
            known_grids.clear();
        }
        auto& [layers, grids, terms] = runs.back();
        ++layers;
        for (int k = 0; k < coordinates; ++k) {
            const ring& r = set.layers()[l][k];
            const double turns = std::remainder(r.offset / two_pi, 1);
            const grid g{ k,
                          static_cast<float>(r.order),
                          static_cast<float>(std::remainder(turns * r.order, 1)),
                          static_cast<float>(1.0 / r.order),
                          static_cast<float>(two_pi / r.order) };
            const auto [entry, is_new] = known_grids.try_emplace(
                { k, r.order, g.offset_steps }, static_cast<int>(grids.size()));
            if (is_new)
                grids.push_back(g);
            terms.push_back({ static_cast<float>(r.radius), entry->second });
        }
    }
}

void layer_search::nearest(const_rows u, int count, int32_t* indices) const
{
    HWY_DYNAMIC_DISPATCH(search_layers)(*this, u, count, indices);
}

} // namespace gr::gpsk
#endif
