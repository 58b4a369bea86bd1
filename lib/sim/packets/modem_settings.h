// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/receiver.h"
#include "packet/transmitter.h"
#include "support/check.h"
#include "waveform/single_carrier/preamble_synchroniser.h"
#include "waveform/single_carrier/pulse_shaper.h"

#include <memory>

namespace gr::gpsk {

//! Both ends of a single-carrier link, for simulations and tests. The meanings are
//! packet_rx's.
struct modem_settings {
    int rx_antennas = 1;
    int tx_antennas = 0;
    int sps = 4;
    double max_carrier_offset = 0.05;

    transmitter make_transmitter(const code& c) const
    {
        return transmitter(std::make_unique<pulse_shaper>(
            checked_tx_antennas(tx_antennas, c.block_length()), sps));
    }

    std::unique_ptr<preamble_synchroniser> make_synchroniser() const
    {
        return std::make_unique<preamble_synchroniser>(
            rx_antennas, tx_antennas, sps, max_carrier_offset);
    }
};

} // namespace gr::gpsk
