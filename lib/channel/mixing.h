// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/planes.h"

namespace gr::gpsk {

/*!
 * For each of `row_count` rows, the cubic through its first four knots, at `count`
 * places: `start` of the way from the second knot to the third, and on by `step`.
 */
void interpolate_cubic(
    const_rows knots, int row_count, float start, float step, int count, rows out);

/*!
 * One receive antenna: out = sum over m of sent_m * gains_(m * gain_step) + level *
 * noise, where a subscript is a complex item of the planes.
 */
void mix_links(const_rows sent,
               int tx_antennas,
               const_rows gains,
               int gain_step,
               const_rows noise,
               float level,
               int count,
               sample* out);

} // namespace gr::gpsk
