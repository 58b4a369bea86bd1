// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/oscillator.h"

#include "channel/gain_process.h"
#include "channel/mixing.h"

#include <cmath>

namespace gr::gpsk {

oscillator::oscillator(uint64_t seed) : d_random(seed) {}

void oscillator::next_tile(rows phasors)
{
    // A step in turns has the variance linewidth / (2 pi), which is half of this one's.
    d_random.normals(tile_size, static_cast<float>(d_linewidth / pi), phasors);
    float* const turns = phasors[0];
    for (int i = 0; i < tile_size; ++i) {
        const double step = d_frequency + turns[i];
        turns[i] = static_cast<float>(d_phase -
                                      static_cast<double>(static_cast<int64_t>(d_phase)));
        d_phase += step;
    }
    d_phase -= std::floor(d_phase);
    phasors_of(turns, tile_size, phasors);
}

} // namespace gr::gpsk
