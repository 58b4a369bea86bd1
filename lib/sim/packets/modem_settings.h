// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/rx/receiver.h"
#include "packet/tx/transmitter.h"
#include "waveform/choice.h"

#include <memory>
#include <string>

namespace gr::gpsk {

//! Both ends of a link, where there is no block. The meanings are packet_rx's.
struct modem_settings {
    int rx_antennas = 1;
    int tx_antennas = 0;
    int sps = 4;
    double max_carrier_offset = 0.05;
    std::string waveform = "single-carrier";

    waveform_choice choice() const { return { waveform, sps }; }

    transmitter make_transmitter(const code& c) const
    {
        return transmitter(choice().make_modulator(tx_antennas, c.block_length()));
    }

    std::unique_ptr<synchroniser> make_synchroniser() const
    {
        return choice().make_synchroniser(rx_antennas, tx_antennas, max_carrier_offset);
    }
};

} // namespace gr::gpsk
