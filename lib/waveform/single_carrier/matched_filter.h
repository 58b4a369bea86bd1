// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/history.h"
#include "support/planes.h"

#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <vector>

namespace gr::gpsk {

//! A place in the stream, in samples. Its two parts keep it exact in an endless stream.
struct instant {
    int64_t whole = 0;
    double fraction = 0; //!< from 0 to 1

    instant operator+(double samples) const
    {
        const double steps = std::floor(fraction + samples);
        return { whole + static_cast<int64_t>(steps), fraction + samples - steps };
    }
};

/*!
 * Takes the carrier off a stretch of one antenna's samples, and filters it with the pulse
 * once a symbol, at any fraction of a sample.
 *
 * The samples are sorted into sps phases, so that the filter works across symbols.
 */
class matched_filter
{
public:
    //! It uses the pulse to `reach` symbols, for at most `longest` symbols at a time.
    matched_filter(int sps, int reach, int longest);

    //! The samples after a load's last symbol that it reads.
    int look_ahead() const { return (d_reach + 2) * d_sps; }

    //! Takes `count` symbols from the sample `first` on. The carrier is in cycles per
    //! symbol, and has the phase 0 at the sample `origin`.
    void load(const history& samples,
              int antenna,
              int64_t first,
              int count,
              double carrier,
              int64_t origin);

    //! Item i of `out` receives the symbols at delays[i] samples after those loaded. Up
    //! to three delays, in rising order, lie within one symbol to each side.
    void values(std::initializer_list<double> delays, rows out) const;
    //! Item 0 receives the same for one delay, and item 1 their derivatives, per symbol
    //! of delay.
    void values_and_slopes(double delay, rows out) const;

private:
    //! A delay, as the samples to skip and the first tap in the tables.
    struct placement {
        int skipped;
        int first_tap;
    };
    placement place(double delay) const;

    int d_sps;
    int d_reach;
    int d_steps; // in a sample
    int d_taps;
    // The taps for each step of delay within a sample, in the order of the samples. Two
    // symbols of zeros lie around each set, so that sets for other delays can share a
    // span.
    std::vector<float> d_pulse;
    std::vector<float> d_slope;
    volk::vector<sample> d_rotated;
    planes d_phases;
    int d_count = 0;
};

} // namespace gr::gpsk
