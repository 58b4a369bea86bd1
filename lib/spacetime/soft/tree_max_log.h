// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/detect/detector.h"
#include "spacetime/soft/factor_methods.h"
#include "spacetime/soft/point_tree.h"

#include <cstdint>
#include <vector>

namespace gr::gpsk {

/*!
 * Exact max-log LLRs for any labels on four real coordinates, by branch and bound.
 *
 * The hard decision gives the best point. Each bit then needs its nearest rival: the
 * nearest point with the other value. A branch of the tree is opened only if it has a
 * rival for some bit, and is nearer than the one known for that bit.
 */
class tree_max_log : public max_log_method
{
public:
    //! The boxes around a node's children, which bound them more tightly than balls do.
    struct node {
        static constexpr int axes = 4;
        float lows[axes][point_tree::fan];
        float highs[axes][point_tree::fan];
        int32_t in_some[point_tree::fan];  // the bits that are 1 in some label
        int32_t in_every[point_tree::fan]; // and in every label
    };

    //! The factor sends all its points, whose length is `length`.
    tree_max_log(const factor& f, double length);

    void llrs(const_rows u, int count, float scale, rows out) const override;

    point_tree tree;
    std::vector<std::vector<node>> levels; // as the tree's

private:
    labelling d_labels;
    detector d_detector;
    float d_length;
};

} // namespace gr::gpsk
