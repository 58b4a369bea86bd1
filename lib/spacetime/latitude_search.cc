// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/latitude_search.h"

#include "spacetime/correlation.h"


#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spacetime/latitude_search.cc"
#include <hwy/foreach_target.h>

#include "spacetime/layer_tables-inl.h"
#include "spacetime/polar-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

//! The search of one vector of statistics.
template <int vectors, bool has_offsets>
class band
{
public:
    struct place {
        ints column;
        floats radius[2];
    };

    HWY_INLINE band(const layer_tables& tables, const_rows polar)
        : d_tables(tables), d_polar(polar)
    {
    }

    HWY_INLINE place at(ints column) const
    {
        return { column,
                 { look_up<vectors>(d_tables.radii.row(0), column),
                   look_up<vectors>(d_tables.radii.row(1), column) } };
    }

    //! The distance is that of layer_search.
    HWY_INLINE void visit(const place& p)
    {
        floats distance = splat(0);
        for (int k = 0; k < 2; ++k) {
            const floats order = look_up<vectors>(d_tables.orders.row(k), p.column);
            floats turns = load(d_polar[2 * k]);
            if constexpr (has_offsets)
                turns = Sub(turns, look_up<vectors>(d_tables.offsets.row(k), p.column));
            const floats steps = Mul(turns, order);
            const floats chord = chord_squared_of_turns(
                Mul(Sub(steps, Round(steps)), Div(splat(1), order)));
            const floats gap = Sub(p.radius[k], magnitude(k));
            distance =
                MulAdd(Mul(p.radius[k], magnitude(k)), chord, MulAdd(gap, gap, distance));
        }
        d_best =
            IfThenElse(RebindMask(int_tag(), Lt(distance, d_least)), p.column, d_best);
        d_least = Min(distance, d_least);
    }

    //! Whether no layer from these two outward can be nearer, in any lane.
    HWY_INLINE bool is_settled(const place& below, const place& above) const
    {
        const floats sine = Max(Min(sine_above(below), Neg(sine_above(above))), splat(0));
        return AllTrue(float_tag(),
                       Le(d_least, Mul(sine, sine))); // a sine is below its chord
    }

    HWY_INLINE ints best() const { return d_best; }

private:
    HWY_INLINE floats magnitude(int k) const { return load(d_polar[2 * k + 1]); }

    //! The sine of the statistic's latitude less the layer's.
    HWY_INLINE floats sine_above(const place& p) const
    {
        return MulSub(magnitude(1), p.radius[0], Mul(magnitude(0), p.radius[1]));
    }

    const layer_tables& d_tables;
    const_rows d_polar;
    floats d_least = splat(HUGE_VALF);
    ints d_best = Zero(int_tag());
};

//! The latitude in right angles from the middle, to 1e-4: a fit of asin(p / sqrt 2).
HWY_INLINE floats rough_latitude(const_rows polar)
{
    const floats p = Sub(load(polar[3]), load(polar[1]));
    return Mul(p, polynomial(Mul(p, p), { 0.00579F, 0.00601F, 0.03803F, 0.45014F }));
}

// Each step is a long chain, so it has its own loop, in which several vectors overlap.
template <int vectors, bool has_offsets>
void search_bands(latitude_search& search, int count, int32_t* indices)
{
    const layer_tables& tables = search.tables;
    const const_rows polar = rows_of(search.polar);
    const ints one = Set(int_tag(), 1);
    const ints last = Set(int_tag(), tables.columns - 1);
    int32_t columns[batch_size];
    for (int i = 0; i < count; i += lanes) {
        const floats guess = MulAdd(rough_latitude(polar.from(0, i)),
                                    splat(search.columns_per_right_angle),
                                    splat(search.middle_column));
        StoreU(Min(Max(ConvertTo(int_tag(), guess), one), Sub(last, Add(one, one))),
               int_tag(),
               columns + i);
    }
    for (int i = 0; i < count; i += lanes) {
        band<vectors, has_offsets> b(tables, polar.from(0, i));
        auto below = b.at(LoadU(int_tag(), columns + i));
        auto above = b.at(Add(below.column, one));
        int visits = 0;
        do {
            b.visit(below);
            b.visit(above);
            below = b.at(Max(Sub(below.column, one), Zero(int_tag())));
            above = b.at(Min(Add(above.column, one), last));
        } while (HWY_UNLIKELY(!b.is_settled(below, above)) && ++visits < tables.columns);
        StoreU(b.best(), int_tag(), columns + i);
    }
    for (int i = 0; i < count; i += lanes)
        store_first(index_in_layer<2, vectors>(
                        tables, polar.from(0, i), LoadU(int_tag(), columns + i)),
                    count - i,
                    indices + i);
}

void search_latitudes(latitude_search& search, const_rows u, int count, int32_t* indices)
{
    for (int i = 0; i < count; i += lanes)
        to_polar<2>(u.from(0, i), true, rows_of(search.polar).from(0, i));
    using kernel = void (*)(latitude_search&, int, int32_t*);
    static constexpr kernel kernels[][2] = {
        { search_bands<0, false>, search_bands<0, true> },
        { search_bands<1, false>, search_bands<1, true> },
        { search_bands<2, false>, search_bands<2, true> },
        { search_bands<3, false>, search_bands<3, true> }
    };
    kernels[vectors_for(search.tables)][search.tables.has_offsets ? 1 : 0](
        search, count, indices);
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

std::vector<int> by_latitude(const layer_set& set)
{
    std::vector<int> order(set.layer_count() + 2);
    std::iota(order.begin(), order.end(), -1);
    order.back() = -1;
    std::stable_sort(order.begin() + 1, order.end() - 1, [&set](int a, int b) {
        return latitude_of(set.layers()[a]) < latitude_of(set.layers()[b]);
    });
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
    return set.coordinates() == 2 && set.layer_count() >= fewest_layers &&
           set.size() >= fewest_points;
}

latitude_search::latitude_search(const layer_set& set)
    : tables(set, by_latitude(set)), polar(4, batch_size)
{
    // A sentinel is far from every statistic, and beyond every latitude.
    constexpr float far = 10;
    const int last = tables.columns - 1;
    tables.radii.row(0)[0] = tables.radii.row(1)[last] = far;
    tables.radii.row(1)[0] = tables.radii.row(0)[last] = -far;

    const auto latitude = [this](int column) {
        return latitude_of(
            { { tables.radii.row(0)[column] }, { tables.radii.row(1)[column] } });
    };
    const double slope = (last - 2) / std::max(latitude(last - 1) - latitude(1), 1e-3);
    columns_per_right_angle = static_cast<float>(slope);
    middle_column = static_cast<float>(1 - slope * latitude(1));
}

void latitude_search::nearest(const_rows u, int count, int32_t* indices)
{
    HWY_DYNAMIC_DISPATCH(search_latitudes)(*this, u, count, indices);
}

} // namespace gr::gpsk
#endif
