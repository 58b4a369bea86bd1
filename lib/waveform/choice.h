// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/ofdm/shape.h"
#include "waveform/waveform.h"

#include <memory>
#include <optional>
#include <string>

namespace gr::gpsk {

//! A waveform by its name: "single-carrier", "ofdm", "ofdm:N" or "ofdm:N:PREFIX".
class waveform_choice
{
public:
    //! OFDM has no use for `sps`, but it must be valid.
    waveform_choice(const std::string& name, int sps);

    //! In its standard spelling.
    std::string name() const;
    const std::optional<ofdm_shape>& ofdm() const { return d_ofdm; }
    //! The samples in the unit of time that offsets refer to: a symbol, or OFDM's sample.
    int samples_per_symbol() const { return d_ofdm ? 1 : d_sps; }

    //! For a code of this block length; 0 antennas means all of its own.
    std::unique_ptr<modulator> make_modulator(int tx_antennas, int block_length) const;
    //! The arguments are packet_rx's.
    std::unique_ptr<synchroniser>
    make_synchroniser(int rx_antennas, int tx_antennas, double max_carrier_offset) const;

private:
    int d_sps;
    std::optional<ofdm_shape> d_ofdm;
};

} // namespace gr::gpsk
