// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/soft/point_tree.h"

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

//! Writes a ball around the points' mean, as a column of a node.
void enclose(const tree_point* points, int count, int axes, float* column)
{
    constexpr int fan = point_tree::fan;
    column[axes * fan] = 0;
    for (int axis = 0; axis < axes; ++axis) {
        double sum = 0;
        for (int i = 0; i < count; ++i)
            sum += points[i].place[axis];
        const auto centre = static_cast<float>(sum / count);
        column[axis * fan] = centre;
        column[axes * fan] += centre * centre;
    }
    float farthest = 0;
    for (int i = 0; i < count; ++i) {
        float squares = 0;
        for (int axis = 0; axis < axes; ++axis) {
            const float gap = points[i].place[axis] - column[axis * fan];
            squares += gap * gap;
        }
        farthest = std::max(farthest, squares);
    }
    column[(axes + 1) * fan] = std::sqrt(farthest);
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
    labels.resize(size);
    std::vector<uint16_t> leaf_of_label(size);
    for (int i = 0; i < size; ++i) {
        labels[i] = points[i].label;
        leaf_of_label[labels[i]] = i / fan;
        for (int axis = 0; axis < axes; ++axis)
            coordinates[(i / fan * axes + axis) * fan + i % fan] = points[i].place[axis];
    }
    leaf_of_index.resize(f.points.size());
    for (int index = 0; index < f.points.size(); ++index)
        leaf_of_index[index] = leaf_of_label[f.labels.label(index)];
    for (int held = fan; held < size; held *= fan) {
        const int balls = size / held;
        // A root with fewer children has the rest out of every search's reach.
        std::vector<float> level(divide_up(balls, fan) * (axes + 2) * fan);
        std::fill_n(&level[axes * fan], fan, 1e6F);
        for (int ball = 0; ball < balls; ++ball)
            enclose(&points[ball * held],
                    held,
                    axes,
                    &level[ball / fan * (axes + 2) * fan + ball % fan]);
        levels.insert(levels.begin(), std::move(level));
    }
}

} // namespace gr::gpsk
