// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/gray.h"

#include "support/check.h"
#include "support/numbers.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

struct gray_shape {
    int layer_bits;
    int spread_percent; // of the quadrant, which the layers' bands of latitude cover
    int lending_layers; // at each end, whose narrower ring lends a bit to the wider
};

constexpr int least_gray_bits = 4;
constexpr int most_gray_bits = 16;

//! From tools/gray_search.py, for each B. It is a wire format.
constexpr gray_shape gray_shapes[] = {
    { 0, 0, 0 },  { 1, 75, 0 }, { 1, 85, 0 }, { 1, 70, 0 }, { 1, 70, 0 },
    { 2, 80, 0 }, { 2, 80, 1 }, { 3, 80, 2 }, { 3, 80, 0 }, { 3, 80, 0 },
    { 4, 80, 4 }, { 4, 80, 0 }, { 4, 80, 0 },
};

//! The offset of half a step puts the boundaries of its labels on those of every ring
//! with more points.
ring gray_ring(double radius, int bits)
{
    return { radius, 1 << bits, pi / (1 << bits) };
}

} // namespace

factor gray_factor(int bits)
{
    if (bits < least_gray_bits || bits > most_gray_bits)
        refuse("B must be from {} to {} (try gray:8)", least_gray_bits, most_gray_bits);
    const gray_shape shape = gray_shapes[bits - least_gray_bits];
    const int count = 1 << shape.layer_bits;
    const int ring_bits = bits - shape.layer_bits;
    layer_set points;
    std::vector<int> layer_order(count);
    for (int l = 0; l < count; ++l) {
        const double latitude =
            pi / 4 * (1 + shape.spread_percent / 100.0 * (2 * l + 1 - count) / count);
        const int wider = (ring_bits + 1) / 2 +
                          (std::min(l, count - 1 - l) < shape.lending_layers ? 1 : 0);
        const int first = 2 * l < count ? wider : ring_bits - wider;
        points.add({ gray_ring(std::cos(latitude), first),
                     gray_ring(std::sin(latitude), ring_bits - first) });
        layer_order[l ^ l >> 1] = l;
    }
    labelling labels(points, layer_order, labelling::last_ring::reversed);
    return { std::move(points), std::move(labels) };
}

} // namespace gr::gpsk
