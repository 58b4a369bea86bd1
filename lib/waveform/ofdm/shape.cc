// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/ofdm/shape.h"

#include "support/check.h"

#include <cstdint>

namespace gr::gpsk {

ofdm_shape::ofdm_shape(int size, int prefix_length)
    : fft_size(size), prefix(prefix_length)
{
    if (!is_power_of_two(size) || size < 32 || size > 2048)
        refuse("the FFT's size is {}: it must be a power of two from 32 to 2048", size);
    in_range("the prefix", prefix, size / 32, size / 2);
    const sample quarter_turns[] = { { 1, 0 }, { 0, 1 }, { -1, 0 }, { 0, -1 } };
    uint32_t random = 1;
    for (int c = 0; c < subcarriers(); ++c) {
        random = random * 1664525 + 1013904223;
        phases.push_back(quarter_turns[random >> 30]);
    }
}

} // namespace gr::gpsk
