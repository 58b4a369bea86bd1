// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"
#include "spacetime/soft/posterior.h"
#include "support/planes.h"

#include <vector>

namespace gr::gpsk {

/*!
 * Exact posteriors, as sums over layers and the points of their rings.
 *
 * With Gray labels each ring has bits of its own, so given the layer the rings are
 * independent, priors included. A small code with other labels counts as one layer, whose
 * one "ring" has every point.
 */
class ring_sums
{
public:
    //! Points in the order of some bits of the label.
    struct group {
        int first_axis;
        int axes; // real coordinates
        int bits;
        int last_row; // of its least significant bit
        std::vector<float> points;
    };
    struct layer_groups {
        int first_label;
        int prefix_bits;
        std::vector<group> groups;
    };
    struct tables {
        int bits;
        int axes;
        std::vector<layer_groups> layers;
    };

    //! Whether the sums are short enough to beat point_tree.
    static bool suits(const factor& f);
    //! `scale` is the length of the factor's points.
    ring_sums(const factor& f, double scale);

    //! The posterior mean of each real coordinate.
    void mean(const_rows u, const_rows priors, int count, rows out) const;
    //! See bit_sum_rows().
    void bit_sums(const_rows u, const_rows priors, int count, rows out) const;

private:
    tables d_tables;
};

} // namespace gr::gpsk
