// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/delay_line.h"
#include "support/progress.h"

#include <algorithm>
#include <cstdint>

namespace gr::gpsk {

//! Samples some streams again by another clock, and later.
class resampler
{
public:
    /*!
     * Output k is the input at k / (1 + clock_offset) - delay. It comes once the input
     * has reached interpolator_reach samples further.
     *
     * \param clock_offset by which the new clock is faster, as a share: within 0.01 of 0
     */
    resampler(int antennas, double clock_offset, double delay = 0);

    //! Reads from in[antenna][offset] and writes to out[antenna], as far as both allow.
    progress run(const sample* const* in,
                 int64_t offset,
                 int available,
                 sample* const* out,
                 int room);

    //! The further input that the next output needs.
    int wanted() const
    {
        return static_cast<int>(std::max<int64_t>(0, -ready_after(place_of(d_produced))));
    }

private:
    //! An instant of the input: a sample, one of the filters after it, and the share of
    //! the way to the next filter.
    struct place {
        int64_t whole;
        int filter;
        float share;
    };
    place place_of(int64_t output) const;
    int64_t ready_after(const place& p) const
    {
        return d_line.end() - 1 - p.whole - interpolator_reach;
    }
    int produce(sample* const* out, int offset, int room);

    int d_antennas;
    double d_slip; // the input's samples for each output, less 1
    double d_delay;
    delay_line d_line;
    planes d_filtered; // by the filters on both sides
    int64_t d_produced = 0;
};

} // namespace gr::gpsk
