// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/ofdm/shape.h"
#include "waveform/waveform.h"

#include <cstdint>
#include <gnuradio/fft/fft.h>
#include <vector>

namespace gr::gpsk {

//! Sends a chain on each subcarrier, and a slot in each OFDM symbol.
class ofdm_modulator : public modulator
{
public:
    ofdm_modulator(int antennas, const ofdm_shape& shape);

    int antennas() const override { return d_symbol.antennas(); }
    int chains() const override { return d_shape.subcarriers(); }
    int64_t burst_length(int slots) const override;
    double mean_power(double) const override;
    double samples_per_slot() const override
    {
        return static_cast<double>(d_shape.fft_size) / chains();
    }

    void reserve(int slots) override;
    void start(int slots, double) override;
    sample* const* chain(int number) override { return &d_chains[number * antennas()]; }

    int64_t remaining() const override { return d_length - d_position; }
    int read(sample* const* out, int64_t offset, int room) override;

private:
    void load_subcarriers(int antenna, int symbol);
    void make_symbol(int antenna, int symbol);

    ofdm_shape d_shape;
    std::vector<sample> d_gains; // of each subcarrier
    std::vector<float> d_ramp;
    gr::fft::fft_complex_rev d_fft;
    std::vector<sample> d_slots;
    std::vector<sample*> d_chains;
    streams d_symbol; // the one being read, then its fading tail
    int d_slot_count = 0;
    int64_t d_length = 0;
    int64_t d_position = 0;
};

} // namespace gr::gpsk
