// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::gpsk {

//! The format's root-raised-cosine pulse, to `reach` symbols on each side of its centre,
//! at `per_symbol` points a symbol. Its integral over time in symbols is 1.
std::vector<float> pulse(int per_symbol, int reach);

} // namespace gr::gpsk
