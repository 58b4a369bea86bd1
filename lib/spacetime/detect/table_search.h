// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"
#include "support/planes.h"

#include <cstdint>
#include <vector>

namespace gr::gpsk {

/*!
 * Exhaustive search, vectorised across statistics: the entry of a table that has the
 * greatest dot product with each. It decodes codebooks that have no layers, and it is
 * the baseline that the layer search is measured against.
 */
struct table_search {
    //! `table` holds its entries one after another, `width` floats each.
    table_search(int width, std::vector<float> table);
    //! The table of a code's points.
    explicit table_search(const code& c);

    //! Reads `width` rows of u.
    void nearest(const_rows u, int count, int32_t* indices) const;

    int width;
    std::vector<float> table;
};

} // namespace gr::gpsk
