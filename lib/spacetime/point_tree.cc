// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/point_tree.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <utility>

namespace gr::gpsk {
namespace {

struct tree_point {
    std::array<float, 2 * max_coordinates> place;
    int32_t label;
};

std::pair<float, float> extent_of(const tree_point* points, int count, int axis)
{
    std::pair extent(HUGE_VALF, -HUGE_VALF);
    for (int i = 0; i < count; ++i)
        extent = { std::min(extent.first, points[i].place[axis]),
                   std::max(extent.second, points[i].place[axis]) };
    return extent;
}

//! Halves the points along their widest axis, down to leaves. Ties go by label, so the
//! tree is the same with every standard library.
void sort_into_leaves(tree_point* points, int count, int axes)
{
    if (count <= point_tree::fan)
        return;
    int widest = 0;
    float width = 0;
    for (int axis = 0; axis < axes; ++axis)
        if (const auto [least, most] = extent_of(points, count, axis);
            most - least > width) {
            width = most - least;
            widest = axis;
        }
    std::nth_element(points,
                     points + count / 2,
                     points + count,
                     [widest](const tree_point& a, const tree_point& b) {
                         return std::pair(a.place[widest], a.label) <
                                std::pair(b.place[widest], b.label);
                     });
    sort_into_leaves(points, count / 2, axes);
    sort_into_leaves(points + count / 2, count / 2, axes);
}

} // namespace

point_tree::point_tree(const factor& f)
    : bits(floor_log2(f.labels.count())), axes(2 * f.points.coordinates())
{
    const int size = 1 << bits;
    std::vector<tree_point> points(size);
    std::complex<double> z[max_coordinates];
    for (int label = 0; label < size; ++label) {
        f.points.point(f.labels.index(label), z);
        std::copy_n(reinterpret_cast<double*>(z), axes, points[label].place.begin());
        points[label].label = label;
    }
    sort_into_leaves(points.data(), size, axes);

    coordinates.resize(static_cast<size_t>(size) * axes);
    for (int i = 0; i < size; ++i) {
        labels.push_back(points[i].label);
        for (int axis = 0; axis < axes; ++axis)
            coordinates[(i / fan * axes + axis) * fan + i % fan] = points[i].place[axis];
    }
    for (int held = fan; held < size; held *= fan) {
        const int boxes = size / held;
        // A root with fewer children has the rest out of every search's reach.
        std::vector<float> level(divide_up(boxes, fan) * 2 * axes * fan);
        std::fill_n(level.begin(), fan, 1e6F);
        for (int box = 0; box < boxes; ++box)
            for (int axis = 0; axis < axes; ++axis) {
                const auto [least, most] = extent_of(&points[box * held], held, axis);
                float* const centre =
                    &level[(box / fan * axes + axis) * 2 * fan + box % fan];
                centre[0] = (most + least) / 2;
                centre[fan] = (most - least) / 2;
            }
        levels.insert(levels.begin(), std::move(level));
    }
}

} // namespace gr::gpsk
