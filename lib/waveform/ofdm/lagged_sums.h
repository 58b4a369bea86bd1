// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numbers.h"

namespace gr::gpsk {

//! Sums over a part of some samples x, and the same part a lag later, y.
struct lagged_sum {
    sample product; //!< of y conj(x)
    float energy;
    float later_energy;
};

//! For `count` parts, each of at least 4 samples. Part i runs from x[edges[i]] to before
//! x[edges[i + 1]].
void lagged_sums(const sample* x, int lag, const int* edges, int count, lagged_sum* sums);

} // namespace gr::gpsk
