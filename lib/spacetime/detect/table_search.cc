// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/detect/table_search.h"

#include <cmath>
#include <complex>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spacetime/detect/table_search.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

//! Several vectors at once hide the latency of the running maximum. A fixed width keeps
//! the statistics in registers; 0 takes the table's.
template <int fixed_width, int vectors>
HWY_INLINE void
search_vectors(const table_search& search, const_rows u, int count, int32_t* indices)
{
    const int width = fixed_width != 0 ? fixed_width : search.width;
    floats most[vectors];
    ints best[vectors];
    for (int v = 0; v < vectors; ++v) {
        most[v] = splat(-HUGE_VALF);
        best[v] = Zero(int_tag());
    }
    const int size = static_cast<int>(search.table.size()) / width;
    const float* entry = search.table.data();
    for (int index = 0; index < size; ++index, entry += width)
#pragma GCC unroll 4
        for (int v = 0; v < vectors; ++v) {
            floats dot = Mul(splat(entry[0]), load(u[0] + v * lanes));
#pragma GCC unroll 8
            for (int r = 1; r < width; ++r)
                dot = MulAdd(splat(entry[r]), load(u[r] + v * lanes), dot);
            const auto better = RebindMask(int_tag(), Gt(dot, most[v]));
            best[v] = IfThenElse(better, Set(int_tag(), index), best[v]);
            most[v] = Max(dot, most[v]);
        }
    for (int v = 0; v < vectors; ++v)
        store_first(best[v], count - v * lanes, indices + v * lanes);
}

template <int fixed_width>
void search_width(const table_search& search, const_rows u, int count, int32_t* indices)
{
    constexpr int vectors = 2;
    int i = 0;
    for (; i + vectors * lanes <= count; i += vectors * lanes)
        search_vectors<fixed_width, vectors>(
            search, u.from(0, i), count - i, indices + i);
    for (; i < count; i += lanes)
        search_vectors<fixed_width, 1>(search, u.from(0, i), count - i, indices + i);
}

void search_table(const table_search& search, const_rows u, int count, int32_t* indices)
{
    if (search.width == 4)
        search_width<4>(search, u, count, indices);
    else if (search.width == 8)
        search_width<8>(search, u, count, indices);
    else
        search_width<0>(search, u, count, indices);
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(search_table);

table_search::table_search(int width, std::vector<float> table)
    : width(width), table(std::move(table))
{
}

table_search::table_search(const code& c) : width(2 * c.coordinates())
{
    std::complex<double> z[max_coordinates];
    for (int index = 0; index < c.size(); ++index) {
        c.point(index, z);
        for (int r = 0; r < width; ++r)
            table.push_back(static_cast<float>(reinterpret_cast<const double*>(z)[r]));
    }
}

void table_search::nearest(const_rows u, int count, int32_t* indices) const
{
    HWY_DYNAMIC_DISPATCH(search_table)(*this, u, count, indices);
}

} // namespace gr::gpsk
#endif
