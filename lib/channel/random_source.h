// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/planes.h"

#include <array>
#include <cstdint>

namespace gr::gpsk {

//! A seed for one of many independent streams that come from one seed.
uint64_t derive_seed(uint64_t seed, uint64_t stream);

/*!
 * Seeded random numbers: 16 xoshiro128++ generators (Blackman and Vigna) side by side.
 *
 * The count of generators does not depend on the instruction set, so every CPU draws the
 * same words. A call rounds its count up to a multiple of 16 and writes that many.
 */
class random_source
{
public:
    explicit random_source(uint64_t seed);

    void words(int count, uint32_t* out);

    /*!
     * Circular complex normals of the given variance, by the Box-Muller transform, into
     * item 0 of `out`. The radius comes from 31 bits, so the tail is right out to a power
     * of 22 times the mean, which has probability 2e-10.
     */
    void normals(int count, float variance, rows out);

private:
    alignas(64) std::array<uint32_t, 4 * max_lanes> d_state{};
};

} // namespace gr::gpsk
