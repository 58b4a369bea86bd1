// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::gpsk {

// These are a wire format: docs/packet-format.md specifies it.
namespace format {

constexpr double roll_off = 0.35;
//! A pulse reaches this many symbols to each side of its centre.
constexpr int pulse_reach = 8;
//! Silent symbols after the last pulse, which carry a burst's end through a receiver.
constexpr int guard_length = 8;

} // namespace format

//! Refuses a count of samples per symbol that is not from 2 to 16.
int checked_sps(int sps);

//! The format's root-raised-cosine pulse, to `reach` symbols on each side of its centre,
//! at `per_symbol` points a symbol. Its integral over time in symbols is 1.
std::vector<float> pulse(int per_symbol, int reach);

} // namespace gr::gpsk
