// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/kept_fft.h"
#include "support/numbers.h"


#include <volk/volk_alloc.hh>

#include <optional>
#include <vector>

namespace gr::gpsk {

//! Looks in a window of samples for a spectral line that stands above its surroundings.
class tone_finder
{
public:
    explicit tone_finder(int window_length);

    int window_length() const { return static_cast<int>(d_window.size()); }

    //! The strongest line's frequency, in cycles per sample.
    std::optional<double> strongest(const sample* samples);

private:
    bool towers_over(int bin, int side) const;
    //! The side that is likely the louder, 1 or -1, is tried first.
    bool stands_out(int bin, int loud_side) const;
    float power(int bin) const { return d_powers[bin & (window_length() - 1)]; }

    std::vector<float> d_window;
    kept_fft d_fft;
    volk::vector<float> d_powers;
    std::vector<float> d_levels; // the power in each group of bins
};

} // namespace gr::gpsk
