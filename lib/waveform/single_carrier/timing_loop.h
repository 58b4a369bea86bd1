// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::gpsk {

//! A Kalman filter over a burst's symbol timing and its sender's clock offset. Times are
//! in symbols.
class timing_loop
{
public:
    timing_loop() = default;
    //! Starts from a timing of this variance, and a guess at the clock offset.
    timing_loop(double timing_variance, double clock_offset);

    //! By which a symbol is longer than it should be, as a share.
    double clock_offset() const { return d_clock_offset; }

    //! The prediction step: the timing grows less sure with each symbol.
    void advance(double symbols);
    //! Takes a measurement, of this variance, of how much later the symbols are than was
    //! predicted. Returns by how much to delay the timing.
    double correct(double error, double variance);

private:
    double d_clock_offset = 0;
    double d_timing_variance = 0;
    double d_covariance = 0;
    double d_clock_variance = 0;
};

} // namespace gr::gpsk
