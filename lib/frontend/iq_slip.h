// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// A radio that sends I and Q in turn may lose a byte. From there on, each of one
// antenna's samples has a Q for its real part, and the next I for its imaginary part.

#include "support/numbers.h"

#include <algorithm>
#include <cstdint>

namespace gr::gpsk {

//! For a slip before these samples: moves the two parts to one time, `lead` samples after
//! the real part's, from 0 to 1. They stay swapped.
inline void align_i_and_q(sample* x, int64_t count, float lead)
{
    float before = 0;
    for (int64_t i = 0; i + 1 < count; ++i) {
        const sample now = x[i];
        x[i] = { now.real() + lead * (x[i + 1].real() - now.real()),
                 before + lead * (now.imag() - before) };
        before = now.imag();
    }
}

//! For a slip somewhere from `first` to `end`: silences those samples, and puts the later
//! ones right. Without `is_skewed`, I and Q only changed places.
inline void
undo_slip(sample* x, int64_t count, int64_t first, int64_t end, bool is_skewed)
{
    for (int64_t i = count - 1; i >= end; --i)
        x[i] = { x[is_skewed ? i - 1 : i].imag(), x[i].real() };
    std::fill(x + first, x + end, 0);
}

} // namespace gr::gpsk
