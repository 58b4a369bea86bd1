// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/detect/layer_tables.h"

#include <cstdint>
#include <vector>

namespace gr::gpsk {

/*!
 * Finds the point z of a layer set with the greatest Re <z, u>, exactly.
 *
 * Within a layer each arg(u_k) rounds to its own ring, so the cost grows with the layers
 * and not with the points. Layers are compared by squared distance to u / |u|,
 *
 *     sum over k of (r_k - m_k)^2 + r_k m_k (2 - 2 cos d_k),
 *
 * with r the ring's radius, m the magnitude and d the rounding error of the angle. That
 * ranks them as Re <z, u> does, but keeps its precision in a float when points are close.
 * The angle's term depends on the ring's phase grid alone, which many layers share.
 */
struct layer_search {
    //! The phases (j / order + offset) turns, on one coordinate.
    struct grid {
        int coordinate;
        float order;
        float offset_steps; // offset * order, less its whole part
        float step_turns;
        float step_radians;
    };
    struct ring_term {
        float radius;
        int grid;
    };
    //! Layers in a row, with few enough grids that a vector for each fits the stack.
    struct run {
        static constexpr int most_grids = 256;
        int layers = 0;
        std::vector<grid> grids;
        std::vector<ring_term> terms; // layer by layer
    };

    explicit layer_search(const layer_set& set);

    //! Up to batch_size statistics. One that is zero or not finite gives a valid index.
    void nearest(const_rows u, int count, int32_t* indices) const;

    int coordinates;
    int layer_count;
    std::vector<run> runs;
    layer_tables tables; // which give the winner's index
};

} // namespace gr::gpsk
