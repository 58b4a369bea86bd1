// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numbers.h"

#include <volk/volk_alloc.hh>

#include <cstdint>
#include <vector>

namespace gr::gpsk {

//! A buffer of samples for each antenna, in the form that the stream classes take.
class streams
{
public:
    streams(int antennas, int64_t length) : d_samples(antennas * length), d_length(length)
    {
        for (int n = 0; n < antennas; ++n)
            d_starts.push_back(d_samples.data() + n * length);
    }
    streams(streams&&) = default;
    streams& operator=(streams&&) = default;

    int antennas() const { return static_cast<int>(d_starts.size()); }
    int64_t length() const { return d_length; }

    sample* operator[](int antenna) { return d_starts[antenna]; }
    const sample* operator[](int antenna) const { return d_starts[antenna]; }
    sample* const* data() { return d_starts.data(); }
    const sample* const* data() const { return d_starts.data(); }

private:
    // Aligned: a Zen 3 copies several times slower from a page to 16 bytes past one.
    volk::vector<sample> d_samples;
    std::vector<sample*> d_starts;
    int64_t d_length;
};

} // namespace gr::gpsk
