// SPDX-License-Identifier: GPL-3.0-or-later
// Reading layer_tables, with a column for each lane.

#if defined(GPSK_LAYER_TABLES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef GPSK_LAYER_TABLES_INL_H
#undef GPSK_LAYER_TABLES_INL_H
#else
#define GPSK_LAYER_TABLES_INL_H
#endif

#include "spacetime/detect/layer_tables.h"
#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

//! Picks from a row that fits in so many vectors, by shuffles. With 0 it gathers, which
//! suits any row but is several times slower.
template <int vectors>
HWY_INLINE floats look_up(const float* row, ints column)
{
    if constexpr (vectors == 0) {
        return GatherIndex(float_tag(), row, column);
    } else {
        const auto lane = IndicesFromVec(
            float_tag(), vectors == 1 ? column : And(column, Set(int_tag(), lanes - 1)));
        floats result = TableLookupLanes(load(row), lane);
        for (int first = lanes; first < vectors * lanes; first += lanes) {
            const auto later =
                RebindMask(float_tag(), Gt(column, Set(int_tag(), first - 1)));
            result = IfThenElse(later, TableLookupLanes(load(row + first), lane), result);
        }
        return result;
    }
}

//! The `vectors` for look_up() that suit these tables: 0, 1, 2 or 3.
HWY_INLINE int vectors_for(const layer_tables& tables)
{
    const int vectors = (tables.columns + lanes - 1) / lanes;
    return lanes == 1 || vectors > 3 ? 0 : vectors;
}

//! The index of the nearest point in each lane's layer, from write_angles()'s rows.
template <int K, int vectors>
HWY_INLINE ints index_in_layer(const layer_tables& tables, const_rows polar, ints column)
{
    ints index = Zero(int_tag());
    for (int k = 0; k < K; ++k) {
        const floats order = look_up<vectors>(tables.orders.row(k), column);
        floats turns = load(polar[2 * k]);
        if (tables.has_offsets)
            turns = Sub(turns, look_up<vectors>(tables.offsets.row(k), column));
        const floats digit = Round(Mul(Sub(turns, Floor(turns)), order));
        index = Add(Mul(index, ConvertTo(int_tag(), order)),
                    ConvertTo(int_tag(), IfThenElseZero(Lt(digit, order), digit)));
    }
    return Add(index,
               BitCast(int_tag(), look_up<vectors>(tables.first_index.row(0), column)));
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
