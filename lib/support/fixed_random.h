// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

// Numbers that look random, and are the same everywhere. Wire formats rest on them.
namespace gr::gpsk {

//! The linear congruential generator of Numerical Recipes, from the seed 1.
class congruential_generator
{
public:
    uint32_t next() { return d_state = d_state * 1664525 + 1013904223; }

private:
    uint32_t d_state = 1;
};

//! The fraction of n over the golden ratio, in 32 bits: Knuth's multiplicative hash.
constexpr uint32_t golden_hash(uint32_t n) { return n * 2654435769U; }

//! Scales a 32-bit word to a number from 0 to count - 1.
constexpr uint32_t scaled_below(uint32_t word, uint64_t count)
{
    return static_cast<uint32_t>(word * count >> 32);
}

} // namespace gr::gpsk
