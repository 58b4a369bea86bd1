// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/layer_set.h"
#include "support/planes.h"

#include <vector>

namespace gr::gpsk {

//! A set's layers as columns, from which each lane of a vector can pick its own.
struct layer_tables {
    //! Column i is layer order[i]. A negative entry is a filler, which repeats layer 0.
    layer_tables(const layer_set& set, const std::vector<int>& order);

    int columns;
    bool has_offsets = false;
    planes radii;       // a row for each coordinate
    planes orders;      // the same
    planes offsets;     // the same, in turns
    planes first_index; // the bits of an int32
};

} // namespace gr::gpsk
