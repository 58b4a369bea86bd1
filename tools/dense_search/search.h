// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The steps of the search for dense:B and dense:B@8.

#include "code/layer_set.h"
#include "support/numbers.h"

#include <cmath>
#include <random>
#include <vector>

namespace gr::gpsk::search {

using layers = std::vector<layer>;
using generator = std::mt19937_64;

inline double uniform(generator& random)
{
    return std::uniform_real_distribution<>()(random);
}
inline double normal(generator& random) { return std::normal_distribution<>()(random); }
inline int below(size_t count, generator& random)
{
    return static_cast<int>(random() % count);
}

//! The most points at this distance on a ring.
inline int fullest_order(double radius, double distance)
{
    return distance > 2 * radius
               ? 1
               : static_cast<int>(pi / std::asin(distance / (2 * radius)));
}

//! Exactly `size` points on the 3-sphere, in runs of latitudes that nest into each other.
layers stack_latitudes(int size);

//! Exactly `size` points on the 7-sphere, on tori that each hold two staggered cosets.
layers pack_tori(int size, generator& random);

//! Equal layers at random places, for sizes small enough to relax from nothing.
layers random_layers(int size, int coordinates, generator& random);

//! Moves radii and offsets uphill in least distance, by steps that start at `reach`.
layers relax(layers start, double reach, int steps);

//! A label for each index, with few differing bits between neighbours.
struct labels {
    std::vector<int> of_index;
    double mean_differing_bits;
};
labels label(const layer_set& points, generator& random);

} // namespace gr::gpsk::search
