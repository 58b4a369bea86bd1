// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What the methods for Gray labels need to know of a factor's rings.

#include "code/code.h"
#include "support/numbers.h"

#include <algorithm>
#include <cstddef>
#include <vector>

namespace gr::gpsk {

//! The numbers of the layers, in families whose rings differ only in their radii.
inline std::vector<std::vector<int>> ring_families(const layer_set& set,
                                                   size_t most_members)
{
    const auto are_alike = [](const ring& a, const ring& b) {
        return a.order == b.order && a.offset == b.offset;
    };
    std::vector<std::vector<int>> families;
    for (int l = 0; l < set.layer_count(); ++l) {
        const layer& rings = set.layers()[l];
        auto family =
            std::find_if(families.begin(), families.end(), [&](const auto& other) {
                return other.size() < most_members &&
                       std::equal(rings.begin(),
                                  rings.end(),
                                  set.layers()[other[0]].begin(),
                                  are_alike);
            });
        if (family == families.end())
            family = families.emplace(family);
        family->push_back(l);
    }
    return families;
}

//! Which bit of a label, from the least significant, is this Gray bit of ring k's digit.
inline int
place_of_ring_bit(const labelling& labels, const layer& rings, size_t k, int bit)
{
    if (labels.reverses_last_ring() && k + 1 == rings.size())
        return floor_log2(rings[k].order) - 1 - bit;
    for (size_t later = k + 1; later < rings.size(); ++later)
        bit += floor_log2(rings[later].order);
    return bit;
}

} // namespace gr::gpsk
