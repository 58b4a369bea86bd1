// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/ofdm/shape.h"

#include "support/check.h"
#include "support/fixed_random.h"

#include <cstdint>

namespace gr::gpsk {

ofdm_shape::ofdm_shape(int size, int prefix_length)
    : fft_size(size), prefix(prefix_length)
{
    if (!is_power_of_two(size) || size < 32 || size > 2048)
        refuse("the FFT's size is {}: it must be a power of two from 32 to 2048", size);
    in_range("the prefix", prefix, size / 32, size / 2);
    const sample quarter_turns[] = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } };
    congruential_generator random;
    for (int c = 0; c < subcarriers(); ++c)
        phases.push_back(quarter_turns[scaled_below(random.next(), 4)]);
}

} // namespace gr::gpsk
