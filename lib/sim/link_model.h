// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/fader.h"
#include "sim/codec.h"
#include <gnuradio/gpsk/simulator.h>

#include <cstdint>

namespace gr::gpsk {

//! Sends indices through a model of the link and decodes them. One serves one thread.
class link_model
{
public:
    virtual ~link_model() = default;
    virtual codec::properties describe() const = 0;

    //! What comes out depends only on the arguments. `decoded` has room for `count`.
    virtual void
    send(uint64_t seed, const int32_t* sent, int count, int32_t* decoded) = 0;

    //! The bits in which two groups differ.
    virtual int bit_errors(const int32_t* sent, const int32_t* decoded) const = 0;
};

//! The channel of a link. Without Doppler it is fresh every `frame_slots` samples.
inline channel_settings
channel_of(const sim_settings& link, int tx_antennas, double snr_db, int64_t frame_slots)
{
    channel_settings channel;
    channel.tx_antennas = tx_antennas;
    channel.rx_antennas = link.rx_antennas;
    channel.snr_db = snr_db;
    channel.coherence = link.doppler == 0 ? frame_slots : 0;
    channel.doppler = link.doppler;
    channel.k_factor = link.k_factor;
    channel.tx_correlation = link.tx_correlation;
    channel.rx_correlation = link.rx_correlation;
    channel.phase_noise = link.phase_noise;
    return channel;
}

} // namespace gr::gpsk
