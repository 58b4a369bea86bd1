// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/planes.h"

namespace gr::gpsk {

//! The carrier offsets that the metric tries, in cycles per symbol. With the width of a
//! segment's response they cover +-0.05, at a loss of 0.6 dB between two of them.
constexpr float carrier_bins[] = { 0.0125F, -0.0125F, 0.0375F, -0.0375F };
constexpr int carrier_bin_count = 4;

/*!
 * For each of `count` places in one antenna's symbols (item 0 of y) and each carrier bin,
 * finds the share of the next 128 symbols' energy that a preamble there does not explain,
 * with a free gain for each segment. It multiplies row `bin` of `product` by that share,
 * or by `least` if that is more. `energies` is scratch space, as long as a row of y.
 */
void multiply_by_unexplained(
    const_rows y, int count, float least, float* energies, rows product);

} // namespace gr::gpsk
