// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/ofdm/ofdm_demodulator.h"

#include <cstdint>
#include <memory>
#include <optional>

namespace gr::gpsk {

//! OFDM's synchroniser: repetition_search finds a burst, ofdm_acquisition measures it,
//! and an ofdm_demodulator reads it.
class ofdm_synchroniser : public synchroniser
{
public:
    //! `max_carrier_offset` is the range to each side, in cycles per sample. It is never
    //! less than two subcarriers.
    ofdm_synchroniser(int antennas, const ofdm_shape& shape, double max_carrier_offset);

    int antennas() const override { return d_antennas; }
    int chains() const override { return d_shape.subcarriers(); }
    int oversampling() const override { return 1; }
    int tile_length() const override { return 128 * d_shape.time_scale(); }
    int impulse_length() const override { return d_shape.fft_size / 4; }
    int flush_length() const override { return 2 * d_shape.symbol_length(); }
    bool hides_swapped_iq() const override { return false; }

    std::unique_ptr<demodulator> make_demodulator() const override;

    void restart(int64_t offset) override { d_search.restart(offset); }
    std::optional<sample_range> find(const history& samples) override;
    demodulator* acquire(const history& samples, bool in_payload) override;

private:
    int d_antennas;
    ofdm_shape d_shape;
    repetition_search d_search;
    ofdm_acquisition d_acquisition;
    ofdm_demodulator d_demodulator;
    repetition d_found;
};

} // namespace gr::gpsk
