// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

//! The interpolating filter that gives white noise Clarke's spectrum, at the same power.
namespace gr::gpsk::doppler_filter {

//! At this rate a cubic through the knots is within 0.06% of the process.
constexpr int knots_per_cycle = 16;
//! Knots for each noise sample. Four noise samples a cycle are twice Nyquist's need.
constexpr int phases = 4;
constexpr int taps_per_phase = 384;

//! The taps that give knot number `phase` of each noise sample, for correlate_taps().
const std::vector<float>& taps(int phase);

} // namespace gr::gpsk::doppler_filter
