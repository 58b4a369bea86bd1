// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/fader.h"
#include "support/streams.h"
#include <gnuradio/gpsk/packet_simulation.h>

#include <cstdint>

namespace gr::gpsk {

//! Takes each burst through a fresh channel of a packet_link, and tells the true offsets.
class packet_channel
{
public:
    struct arrival {
        streams samples;       //!< with noise before and after the burst
        double start;          //!< where in them the burst begins, by its mean delay
        double carrier_offset; //!< cycles per symbol
        double
            clock_offset; //!< by which the burst is longer than it was sent, as a share
    };

    packet_channel(const packet_link& link,
                   int tx_antennas,
                   double snr_db,
                   double symbol_energy);

    arrival pass(const streams& burst);

private:
    double uniform();

    packet_link d_link;
    channel_settings d_settings;
    double d_mean_delay = 0; // of the paths
    uint64_t d_draws = 0;
};

} // namespace gr::gpsk
