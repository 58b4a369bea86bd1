// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The single carrier's preamble. It is a wire format: docs/packet-format.md specifies it.

#include <cstdint>

namespace gr::gpsk::format {

constexpr int segment_count = 8;
constexpr int segment_length = 16;
constexpr int preamble_length = segment_count * segment_length;

//! Found by a search for a flat spectrum and low sidelobes in delay and carrier offset,
//! also for one segment alone.
constexpr uint16_t preamble_words[segment_count] = { 0xc15b, 0x3477, 0x3d2a, 0xe941,
                                                     0x38c1, 0x8900, 0xc46f, 0xc315 };

//! Symbol i of the preamble, +1 or -1. Antenna (i / 16) mod M sends it.
constexpr float preamble_symbol(int i)
{
    const int word = preamble_words[i / segment_length];
    return (word >> (segment_length - 1 - i % segment_length) & 1) != 0 ? -1 : 1;
}

} // namespace gr::gpsk::format
