// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/subset.h"

#include "support/fixed_random.h"
#include "support/numbers.h"
#include "support/recent.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstdint>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

//! A point as whole numbers, so that no platform's rounding can change the order.
struct grid_point {
    std::array<int16_t, 2 * max_coordinates> place;
    uint32_t tiebreak; // a golden-ratio hash, which spreads the tied points evenly
    int index;
};

//! The bias keeps the rational coordinates, such as 0 and 1/2, away from the steps. A
//! test shows that all other coordinates of the built-in codes are too.
int16_t on_grid(double coordinate)
{
    return static_cast<int16_t>(std::floor(1024 * coordinate + 0.381966));
}

class subset_tree
{
public:
    explicit subset_tree(const layer_set& set)
        : d_axes(2 * set.coordinates()),
          d_bits(floor_log2(set.size())),
          d_labels(set.size()),
          d_indices(1 << d_bits)
    {
        std::vector<grid_point> points(set.size());
        std::complex<double> z[max_coordinates];
        for (int index = 0; index < set.size(); ++index) {
            set.point(index, z);
            points[index] = { {}, golden_hash(index), index };
            for (int axis = 0; axis < d_axes; ++axis)
                points[index].place[axis] = on_grid(reinterpret_cast<double*>(z)[axis]);
        }
        cut(points.data(), points.data() + points.size(), 0, 0);
    }

    labelling labels() && { return { std::move(d_labels), std::move(d_indices) }; }

private:
    //! `path` has a bit for each cut so far, which is 1 for the upper half.
    void cut(grid_point* first, grid_point* last, int depth, int path)
    {
        if (depth == d_bits) {
            const int label = path ^ path >> d_axes;
            const auto is_earlier = [](const grid_point& a, const grid_point& b) {
                return a.tiebreak < b.tiebreak;
            };
            d_indices[label] = std::min_element(first, last, is_earlier)->index;
            std::for_each(
                first, last, [&](const grid_point& p) { d_labels[p.index] = label; });
            return;
        }
        grid_point* const middle = first + (last - first) / 2;
        std::nth_element(
            first,
            middle,
            last,
            [axis = depth % d_axes](const grid_point& a, const grid_point& b) {
                return std::pair(a.place[axis], a.tiebreak) <
                       std::pair(b.place[axis], b.tiebreak);
            });
        cut(first, middle, depth + 1, 2 * path);
        cut(middle, last, depth + 1, 2 * path + 1);
    }

    int d_axes;
    int d_bits;
    std::vector<int> d_labels;
    std::vector<int> d_indices;
};

} // namespace

std::shared_ptr<const code> labelled_subset(const std::shared_ptr<const code>& c)
{
    if (is_power_of_two(c->label_count()))
        return c;
    // Both ends of a link and its meter ask for the same few.
    static std::mutex mutex;
    static recent<std::string, std::shared_ptr<const code>> made(8);
    const std::lock_guard lock(mutex);
    return made.get(c->spec, [&] {
        code subset = *c;
        for (factor& f : subset.factors)
            if (!is_power_of_two(f.points.size()))
                f.labels = subset_tree(f.points).labels();
        return std::make_shared<const code>(std::move(subset));
    });
}

} // namespace gr::gpsk
