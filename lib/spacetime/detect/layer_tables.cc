// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/detect/layer_tables.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace gr::gpsk {

layer_tables::layer_tables(const layer_set& set, const std::vector<int>& order)
    : columns(static_cast<int>(order.size())),
      radii(set.coordinates(), columns),
      orders(set.coordinates(), columns),
      offsets(set.coordinates(), columns),
      first_index(1, columns)
{
    for (int column = 0; column < columns; ++column) {
        const int l = std::max(order[column], 0);
        for (int k = 0; k < set.coordinates(); ++k) {
            const ring& r = set.layers()[l][k];
            radii.row(k)[column] = static_cast<float>(r.radius);
            orders.row(k)[column] = static_cast<float>(r.order);
            offsets.row(k)[column] =
                static_cast<float>(std::remainder(r.offset / two_pi, 1));
            has_offsets = has_offsets || r.offset != 0;
        }
        const int32_t first = set.first_index(l);
        std::memcpy(first_index.row(0) + column, &first, sizeof first);
    }
}

} // namespace gr::gpsk
