// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The OFDM waveform's numbers. They are a wire format: docs/ofdm.md specifies it.

#include "support/numbers.h"

#include <vector>

namespace gr::gpsk {

struct ofdm_shape {
    //! The preamble is one symbol over and over, with these signs. The products of
    //! neighbours are Barker's code of 7, which has a sharp peak and all but cancels a
    //! tone.
    static constexpr int preamble_symbols = 8;
    static constexpr float cover[preamble_symbols] = { 1, 1, 1, 1, -1, 1, 1, -1 };
    //! Antenna b mod M sends band b of the preamble. No two share a subcarrier, so they
    //! cannot cancel.
    static constexpr int bands = 8;

    //! Refuses a size that is no power of two from 32 to 2,048, and a prefix that is not
    //! from a 32nd to a half of it.
    ofdm_shape(int size, int prefix_length);

    int fft_size;
    int prefix;
    //! Each used subcarrier's value in the preamble. It turns the chain there too, so
    //! that no code can add up to a peak.
    std::vector<sample> phases;

    int symbol_length() const { return fft_size + prefix; }
    int preamble_length() const { return preamble_symbols * symbol_length(); }
    //! What a symbol is to the single carrier: a 128th of the conditioner's tile.
    int time_scale() const { return fft_size / 16; }
    //! The samples in which one symbol fades into the next.
    int ramp() const { return (prefix + 7) / 8; }

    //! Those in use, numbered by rising frequency. The centre is empty.
    int subcarriers() const { return fft_size / 16 * 13; }
    int bin(int subcarrier) const
    {
        const int half = subcarriers() / 2;
        return subcarrier < half ? fft_size - half + subcarrier : subcarrier - half + 1;
    }
    int band(int subcarrier) const { return bands * subcarrier / subcarriers(); }
};

} // namespace gr::gpsk
