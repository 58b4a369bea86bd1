// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/design.h"
#include "support/planes.h"

namespace gr::gpsk {

//! The most codewords that go through the kernels together. They stay in the L1 cache.
constexpr int batch_size = 128;

//! Scratch space on the stack for some rows of a batch. It starts with no values.
template <int row_count>
struct batch_rows {
    alignas(sizeof(float) * max_lanes) float values[row_count * batch_size];
};

template <int row_count>
rows rows_of(batch_rows<row_count>& space)
{
    return { space.values, batch_size };
}

/*!
 * One receive antenna's part of the decision statistic u, which has
 * Re tr(Y^H S(z) X) = Re <z, u> for every z. X is the block before Y, or the channel's
 * gains. The first antenna sets u and the others add to it.
 */
void correlate_blocks(design shape,
                      const const_rows& x,
                      const const_rows& y,
                      int count,
                      bool first_antenna,
                      const rows& u);

} // namespace gr::gpsk
