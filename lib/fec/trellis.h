// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/scheme.h"

namespace gr::gpsk::trellis {

// A state is the last six inputs, the newest lowest. States j and j + 32 both lead to 2j
// and 2j + 1. Each generator taps the newest and the oldest input, so two of those four
// branches send what j to 2j does, and the two that cross send the opposite.
constexpr int memory = constraint_length - 1;
constexpr int states = 1 << memory;
constexpr int butterflies = states / 2;

//! What the branch from j to 2j sends, as 2 c0 + c1. It is linear in the bits of j.
constexpr int output_of(int j)
{
    return 2 * __builtin_parity(2 * j & generators[0]) +
           __builtin_parity(2 * j & generators[1]);
}

} // namespace gr::gpsk::trellis
