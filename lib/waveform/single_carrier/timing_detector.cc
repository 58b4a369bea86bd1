// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/single_carrier/timing_detector.h"

#include "waveform/levels.h"
#include "waveform/single_carrier/pulse.h"

#include <volk/volk.h>

#include <cmath>

namespace gr::gpsk {
namespace {

// b is the roll-off, and R(t) the raised-cosine pulse, with t in symbols.

//! Power goes as 1 - b/4 + (b/4) cos(2 pi t) at a timing error t. The detector is half
//! its derivative, and so has this slope for each symbol.
constexpr double detector_slope = format::roll_off / 8 * two_pi * two_pi;

//! The variance for each symbol of the signal-by-noise terms, at unit powers, and also of
//! the noise-by-noise terms. Both are (-R''(0) - the sum of R'(k)^2) / 2 = pi^2 b / 4.
constexpr double noise_variance_per_symbol = detector_slope / 2;

//! The signal-by-signal terms cancel in pairs, as R' is odd. The pairs that straddle a
//! stretch's two ends are left: the sum of k R'(k)^2 over k > 0, at b = 0.35.
constexpr double self_noise_variance = 1.0;

} // namespace

double real_inner_product(const_rows a, const_rows b, int count)
{
    float parts[2];
    for (int r = 0; r < 2; ++r)
        volk_32f_x2_dot_prod_32f(&parts[r], a[r], b[r], count);
    return double{ parts[0] } + parts[1];
}

void timing_detector::add(const_rows values, const_rows slopes, double snr, double noise)
{
    const double weight = combining_weight(snr);
    d_sum += weight * real_inner_product(values, slopes, d_symbols) / noise;
    d_slope += weight * detector_slope * snr * d_symbols;
    d_variance += weight * weight * d_symbols * noise_variance_per_symbol * (snr + 1);
}

bool timing_detector::has_estimate() const { return d_slope > 0 && std::isfinite(d_sum); }

double timing_detector::variance() const
{
    return d_variance / (d_slope * d_slope) +
           self_noise_variance / std::pow(detector_slope * d_symbols, 2);
}

} // namespace gr::gpsk
