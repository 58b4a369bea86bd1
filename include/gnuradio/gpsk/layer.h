// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::gpsk {

//! A PSK ring. Its point k is radius * exp(j (2 pi k / order + offset)).
struct ring {
    double radius = 0;
    int order = 1;
    double offset = 0; //!< radians
};

//! A product of rings, one for each complex coordinate, with radii on the unit sphere.
//! The first ring is the most significant digit of an index.
using layer = std::vector<ring>;

} // namespace gr::gpsk
