// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/planes.h"
#include "waveform/waveform.h"

#include <cstdint>
#include <vector>

namespace gr::gpsk {

//! The single carrier's modulator: the preamble and one chain, in root-raised-cosine
//! pulses of `sps` samples a symbol.
class pulse_shaper : public modulator
{
public:
    pulse_shaper(int antennas, int sps);

    int antennas() const override { return static_cast<int>(d_symbols.size()); }
    int chains() const override { return 1; }
    int64_t burst_length(int slots) const override;
    double mean_power(double peak) const override;
    double samples_per_slot() const override { return d_sps; }

    void reserve(int slots) override;
    void start(int slots, double peak) override;
    sample* const* chain(int) override { return d_chain.data(); }

    int64_t remaining() const override { return d_length - d_position; }
    int read(sample* const* out, int64_t offset, int room) override;

private:
    double gain(double peak) const;
    void shape(int antenna, int first_symbol, int symbols);

    int d_sps;
    std::vector<float> d_pulse;
    double d_overshoot = 0; // the greatest sample that symbols of unit size can add up to
    std::vector<std::vector<float>> d_taps;     // for each sample of a symbol
    std::vector<std::vector<sample>> d_symbols; // with silence on both sides
    std::vector<sample*> d_chain;
    planes d_split;
    planes d_shaped; // an item for each sample of a symbol
    int64_t d_length = 0;
    int64_t d_position = 0;
};

} // namespace gr::gpsk
