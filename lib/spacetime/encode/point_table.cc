// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/encode/point_table.h"

#include <utility>

namespace gr::gpsk {

point_table::point_table(std::shared_ptr<const code> c)
    : d_code(std::move(c)), d_coordinates(d_code->coordinates())
{
}

void point_table::look_up_table()
{
    d_has_looked = true;
    constexpr int largest_table = 1 << 17; // 8 MiB for an 8x8 code
    const int size = d_code->size();
    if (size > largest_table)
        return;
    std::vector<std::complex<double>>& points = d_table->points;
    std::call_once(d_table->filling, [&] {
        points.resize(size * d_coordinates);
        for (int index = 0; index < size; ++index)
            d_code->point(index, &points[index * d_coordinates]);
    });
    d_points = reinterpret_cast<const double*>(points.data());
}

} // namespace gr::gpsk
