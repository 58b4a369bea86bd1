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

//! out = the sum of each row times its weight.
void weigh_rows(
    const_rows from, const float* weights, int row_count, int count, float* out);

//! Item 0 of `out` becomes exp(2 pi j turns). `turns` may be one of its rows.
void phasors_of(const float* turns, int count, rows out);

//! sum += gain a, for the first complex item of each.
void add_scaled(const_rows a, sample gain, int count, rows sum);

//! Writes item 0 of `from` to a stream, times that of `phasors` unless those are null.
void write_turned(const_rows from, const const_rows* phasors, int count, sample* out);

} // namespace gr::gpsk
