// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"
#include "support/planes.h"

#include <cstdint>
#include <vector>

namespace gr::gpsk {

//! A factor's labelled points, sorted into nested balls: a tree of 16 children to a node
//! and 16 points to a leaf, so that a vector unit measures all of either at once.
struct point_tree {
    static constexpr int fan = max_lanes;

    //! The factor needs 2^b labels, and more than `fan` of them.
    explicit point_tree(const factor& f);

    //! For each axis, the centres of a node's balls; then their squared lengths, and the
    //! radii. Ball i is node fan * number + i of the next level, or that leaf after the
    //! last.
    const float* node(int level, int number) const
    {
        return &levels[level][number * (axes + 2) * fan];
    }
    //! For each axis, that coordinate of the leaf's points.
    const float* leaf(int number) const { return &coordinates[number * axes * fan]; }

    int bits;
    int axes; // real coordinates
    // Not aligned: glibc reuses large aligned blocks so badly that a receiver would grow
    // by a megabyte for each code that a header names.
    std::vector<std::vector<float>> levels; // from the root down
    std::vector<float> coordinates;
    std::vector<int32_t> labels;         // `fan` for each leaf
    std::vector<uint16_t> leaf_of_index; // or of a near point, for one without a label
};

} // namespace gr::gpsk
