// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/encode/point_table.h"

#include <utility>

namespace gr::gpsk {

point_table::point_table(std::shared_ptr<const code> c)
    : d_code(std::move(c)), d_coordinates(d_code->coordinates())
{
}

void point_table::fill()
{
    d_is_filled = true;
    constexpr int largest_table = 1 << 17; // 8 MiB for an 8x8 code
    const int size = d_code->size();
    if (size > largest_table)
        return;
    d_points.resize(size * d_coordinates);
    for (int index = 0; index < size; ++index)
        d_code->point(index, &d_points[index * d_coordinates]);
}

} // namespace gr::gpsk
