// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/kept_fft.h"
#include "waveform/ofdm/shape.h"

#include <vector>
#include <volk/volk_alloc.hh>

namespace gr::gpsk {

//! Takes the carrier off a window of samples, and gives its subcarriers.
class symbol_transform
{
public:
    explicit symbol_transform(const ofdm_shape& shape);

    //! In cycles per sample. Its phase is 0 at each window's first sample. With
    //! `is_swapped` the samples are conjugated first.
    void set_carrier(double carrier, bool is_swapped);
    //! The FFT's bins, which hold until the next call. Noise gains fft_size in power.
    const sample* operator()(const sample* window);

private:
    std::vector<sample> d_ones;
    volk::vector<sample> d_phasors;
    bool d_is_swapped = false;
    kept_fft d_fft;
};

} // namespace gr::gpsk
