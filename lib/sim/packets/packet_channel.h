// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/random_source.h"
#include "waveform/single_carrier/acquisition.h"
#include <gnuradio/gpsk/packet_simulation.h>

#include <gnuradio/filter/mmse_fir_interpolator_cc.h>

namespace gr::gpsk {

//! Takes bursts through a packet_link, and knows the truth about each.
class packet_channel
{
public:
    struct arrival {
        streams samples;       //!< with noise before and after the burst
        synchronisation truth; //!< from the first of those samples
    };

    packet_channel(const packet_link& link, double noise_variance);

    arrival pass(const streams& burst);

private:
    //! Adds in(start + i * step), times a gain, to out[i].
    void add_resampled(const sample* in,
                       int length,
                       double start,
                       double step,
                       float gain,
                       sample* out,
                       int count) const;
    streams skewed(const streams& burst) const;
    void add_noise(streams& received);
    double uniform();

    packet_link d_link;
    float d_noise_variance;
    uint64_t d_draws = 0;
    random_source d_noise;
    gr::filter::mmse_fir_interpolator_cc d_interpolator;
};

} // namespace gr::gpsk
