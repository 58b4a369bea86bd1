// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/random_source.h"

#include <cstdint>

namespace gr::gpsk {

//! What lies between the two ends' local oscillators: a carrier offset, and phase noise
//! as a Wiener process. Both are in cycles per sample, and can change without a jump.
class oscillator
{
public:
    explicit oscillator(uint64_t seed);

    void set_frequency(double frequency) { d_frequency = frequency; }
    //! The full width of the Lorentzian line at 3 dB. The phase's variance grows by 2 pi
    //! times this with each sample.
    void set_linewidth(double linewidth) { d_linewidth = linewidth; }

    //! Whether it would give only ones.
    bool is_still() const { return d_frequency == 0 && d_linewidth == 0 && d_phase == 0; }
    //! Writes the next tile_size phasors to item 0.
    void next_tile(rows phasors);

private:
    random_source d_random;
    double d_frequency = 0;
    double d_linewidth = 0;
    double d_phase = 0; // in turns
};

} // namespace gr::gpsk
