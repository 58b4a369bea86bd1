// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/detect/detector.h"
#include "spacetime/soft/point_tree.h"

#include <array>
#include <cstdint>

namespace gr::gpsk {

//! The leaves of a point_tree that lie near one statistic.
struct shortlist {
    static constexpr int most_leaves = 65;

    float depth = 0; // of log-likelihood below the best, to which it is whole
    uint16_t count = 0;
    std::array<uint16_t, most_leaves> leaves{};
};

/*!
 * Lists the points whose likelihood is within a fixed factor of the best, so a list is
 * short at a high SNR. At a low one it is cut to the nearest leaves.
 */
class leaf_search
{
public:
    explicit leaf_search(const factor& f) : d_tree(f), d_detector(f.points) {}

    const point_tree& tree() const { return d_tree; }

    //! Up to batch_size statistics, by which the unit point z has the log-likelihood
    //! `scale` Re <z, u>. One that is zero or not finite gets an empty list.
    void find(const_rows u, float scale, int count, shortlist* lists) const;

private:
    point_tree d_tree;
    detector d_detector; // whose decision starts each list
};

} // namespace gr::gpsk
