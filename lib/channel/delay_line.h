// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/planes.h"

#include <cstdint>
#include <vector>

namespace gr::gpsk {

//! The longest delay of a path, in samples.
constexpr int longest_delay = 1 << 17;

//! The samples that an interpolator reads to each side.
constexpr int interpolator_reach = 16;

/*!
 * The weight of a sample that is t samples away. It is a Kaiser-windowed sinc, whose
 * error is 70 dB down within 0.42 of the sample rate. GNU Radio's MMSE interpolator is
 * made for 0.25, which the pulses exceed.
 */
double interpolator_pulse(double t);

//! The taps with which correlate_taps() gives x(t + fraction), from x(t - reach + 1) to
//! x(t + reach).
std::vector<float> interpolator_taps(double fraction);

//! The latest samples of some antennas, as an item of planes for each. It starts with
//! silence before sample 0.
class delay_line
{
public:
    //! `kept` samples stay behind those of the last append(), which takes up to `most`.
    delay_line(int antennas, int kept, int most);

    int64_t end() const { return d_end; }
    //! Adds in[antenna][offset] and on.
    void append(const sample* const* in, int64_t offset, int count);
    const_rows at(int64_t number) const
    {
        return rows_of(d_samples).from(0, static_cast<int>(number - d_first));
    }

private:
    int d_antennas;
    int d_kept;
    int d_capacity;
    planes d_samples;
    int64_t d_first;
    int64_t d_end = 0;
};

} // namespace gr::gpsk
