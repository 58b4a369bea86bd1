// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/single_carrier/acquisition.h"

namespace gr::gpsk {

//! The most symbols that are read at one timing. At 50 ppm they drift by 0.006 symbols.
constexpr int stretch_length = 128;

/*!
 * Reads a packet's symbols while it follows the sender's clock.
 *
 * The filter's output has the most energy at the right timing, so Re(conj(y) y') measures
 * the error without any decision. A Kalman filter over timing and clock offset weighs
 * each stretch by its SNR, and so coasts through a fade.
 *
 * Each antenna is scaled so that the decision statistic is a log-likelihood.
 */
class symbol_tracker
{
public:
    symbol_tracker(int antennas, int sps);

    //! Starts at the symbol after the preamble. With `exact` it never corrects `sync`.
    void start(const synchronisation& sync,
               const std::vector<antenna_levels>& levels,
               bool exact);

    //! The sample of the next symbol.
    int64_t position() const { return d_next.whole; }
    //! The sample after the last one that the next `count` symbols need.
    int64_t end_of(int count) const;

    //! The next symbols, up to stretch_length. They hold until the next call.
    const streams& read(const history& samples, int count);

private:
    void advance(double symbols);
    void correct(double error, double variance);

    int d_sps;
    matched_filter d_filter;
    planes d_filtered; // values, then slopes
    streams d_symbols;
    std::vector<antenna_levels> d_levels;

    int64_t d_origin = 0;
    double d_carrier = 0;
    instant d_next;
    double d_clock_offset = 0;
    // The covariance of the timing, in symbols, and the clock offset.
    double d_timing_variance = 0;
    double d_covariance = 0;
    double d_clock_variance = 0;
    bool d_exact = false;
};

} // namespace gr::gpsk
