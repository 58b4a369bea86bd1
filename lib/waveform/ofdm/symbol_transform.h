// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/ofdm/shape.h"

#include <gnuradio/fft/fft.h>
#include <vector>
#include <volk/volk_alloc.hh>

namespace gr::gpsk {

//! Takes the carrier off a window of samples, and gives its subcarriers.
class symbol_transform
{
public:
    explicit symbol_transform(const ofdm_shape& shape);

    //! In cycles per sample. Its phase is 0 at each window's first sample.
    void set_carrier(double carrier);
    //! The FFT's bins, which hold until the next call. Noise gains fft_size in power.
    const sample* operator()(const sample* window);

private:
    std::vector<sample> d_ones;
    volk::vector<sample> d_phasors;
    gr::fft::fft_complex_fwd d_fft;
};

} // namespace gr::gpsk
