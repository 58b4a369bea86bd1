// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/detect/statistic.h"
#include "spacetime/encode/point_table.h"

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::gpsk {

//! One received block: T samples of each antenna in turn.
using received_block = std::vector<sample>;

//! Arithmetic on one received block at a time, for the decoders that feed decisions back.
class block_algebra
{
public:
    block_algebra(const std::shared_ptr<const code>& c, int rx_antennas);

    received_block zeros() const { return received_block(d_antennas * d_block_length); }

    //! The block at in[antenna][offset].
    void gather(const sample* const* in, int64_t offset, sample* to) const;

    //! to = S x for a codeword S, or S^H x if `backwards`. They must not overlap.
    void apply(int index, const sample* x, sample* to, bool backwards = false);

    //! Writes the decision statistic of y after x to column 0 of u.
    void correlate(const sample* x, const sample* y, rows u);

    //! The cosine between a codeword's point and the statistic in column 0 of u.
    double alignment(int index, const_rows u);

    //! x <- memory * x + (1 - memory) * y
    void blend(sample* x, const sample* y, float memory) const;
    float squared_distance(const sample* x, const sample* y) const;

private:
    design d_shape;
    int d_block_length;
    int d_antennas;
    point_table d_points;
    planes d_x; // these three have a column for each antenna
    planes d_y;
    planes d_parts;
};

} // namespace gr::gpsk
