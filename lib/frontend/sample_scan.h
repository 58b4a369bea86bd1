// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The conditioner's passes over every sample.

#include "support/numbers.h"

namespace gr::gpsk {

//! Whether any value is NaN, infinite, or so large that sums of its square overflow.
bool any_unusable(const sample* samples, int count);

//! The energy of each of `count` chunks, whose `length` is a multiple of 4 samples.
void chunk_energies(const sample* samples, int length, int count, float* energies);

} // namespace gr::gpsk
