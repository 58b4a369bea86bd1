// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/single_carrier/timing_loop.h"

#include <algorithm>
#include <cmath>

namespace gr::gpsk {
namespace {

//! The prior's deviation. Two crystals of 25 ppm differ by at most 50 ppm.
constexpr double clock_spread = 60e-6;
//! The clock offset's variance grows by this with each symbol. That is 10 ppm in a
//! million symbols, more than any crystal drifts, so the loop never stops listening.
constexpr double clock_wander = 1e-16;

} // namespace

timing_loop::timing_loop(double timing_variance, double clock_offset)
    : d_clock_offset(clock_offset),
      d_timing_variance(timing_variance),
      d_clock_variance(clock_spread * clock_spread)
{
}

void timing_loop::advance(double symbols)
{
    d_timing_variance += symbols * (2 * d_covariance + symbols * d_clock_variance);
    d_covariance += symbols * d_clock_variance;
    d_clock_variance += symbols * clock_wander;
}

double timing_loop::correct(double error, double variance)
{
    const double timing_gain = d_timing_variance / (d_timing_variance + variance);
    const double clock_gain = d_covariance / (d_timing_variance + variance);
    // Interference can give any error, but a real one lies within a few deviations.
    const double limit = std::min(0.5, 4 * std::sqrt(d_timing_variance + variance));
    error = std::clamp(error, -limit, limit);
    d_clock_offset += clock_gain * error;
    d_clock_variance -= clock_gain * d_covariance;
    d_covariance *= 1 - timing_gain;
    d_timing_variance *= 1 - timing_gain;
    return timing_gain * error;
}

} // namespace gr::gpsk
