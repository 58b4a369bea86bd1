// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/planes.h"

namespace gr::gpsk {

/*!
 * The maximum-likelihood timing error detector that needs no decisions. The matched
 * filter's output y has the most energy at the right timing, so the sum of Re(conj(y) y')
 * over a stretch of symbols says which way that lies.
 */
class timing_detector
{
public:
    explicit timing_detector(int symbols) : d_symbols(symbols) {}

    //! Adds an antenna's symbols y and slopes y', given its SNR and its noise power.
    void add(const_rows values, const_rows slopes, double snr, double noise);

    //! Whether any antenna had a signal.
    bool has_estimate() const;
    //! By how many symbols the right timing is later. It is linear up to about 0.1.
    double error() const { return d_sum / d_slope; }
    double variance() const;

private:
    int d_symbols;
    double d_sum = 0; // these three are in units of each antenna's noise
    double d_slope = 0;
    double d_variance = 0;
};

//! The sum of Re(conj(a) b) over the first complex item of each.
double real_inner_product(const_rows a, const_rows b, int count);

} // namespace gr::gpsk
