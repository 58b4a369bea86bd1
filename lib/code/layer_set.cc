// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/layer_set.h"

#include "support/check.h"
#include "support/numbers.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

namespace gr::gpsk {
namespace {

constexpr double diameter_squared = 4;

double square(double x) { return x * x; }

//! The least squared distance between two points of one layer.
double gap_within(const layer& rings)
{
    double least = diameter_squared;
    for (const ring& r : rings)
        if (r.order > 1)
            least = std::min(least, square(2 * r.radius * std::sin(pi / r.order)));
    return least;
}

//! The least squared distance between two layers, or `limit` if that is less.
double gap_between(const layer& a, const layer& b, double limit)
{
    double sum = 0;
    for (size_t k = 0; k < a.size(); ++k)
        sum += square(a[k].radius - b[k].radius);
    for (size_t k = 0; k < a.size() && sum < limit; ++k) {
        // The phase differences between two rings form a grid of lcm(orders) steps.
        const auto steps = std::lcm<int64_t, int64_t>(a[k].order, b[k].order);
        const double angle = std::remainder(a[k].offset - b[k].offset,
                                            two_pi / static_cast<double>(steps));
        sum += 4 * a[k].radius * b[k].radius * square(std::sin(angle / 2));
    }
    return std::min(sum, limit);
}

} // namespace

void check_code_size(double size)
{
    if (size > max_code_size)
        refuse("the code has more than 2^30 codewords (try a smaller one)");
}

layer on_unit_sphere(layer rings)
{
    double sum = 0;
    for (const ring& r : rings)
        sum += square(r.radius);
    for (ring& r : rings)
        r.radius /= std::sqrt(sum);
    return rings;
}

layer_set::layer_set(const std::vector<layer>& layers)
{
    for (const layer& rings : layers)
        add(rings);
}

void layer_set::add(const layer& rings)
{
    double points = 1;
    for (const ring& r : rings)
        points *= r.order;
    check_code_size(size() + points);
    d_first.push_back(size() + static_cast<int>(points));
    d_layers.push_back(rings);
}

int layer_set::layer_of(int index) const
{
    const auto after = std::upper_bound(d_first.begin(), d_first.end(), index);
    return static_cast<int>(after - d_first.begin()) - 1;
}

void layer_set::point(int index, std::complex<double>* z) const
{
    const int l = layer_of(index);
    int digits = index - d_first[l];
    for (int k = coordinates() - 1; k >= 0; --k) {
        const ring& r = d_layers[l][k];
        z[k] = std::polar(r.radius, two_pi * (digits % r.order) / r.order + r.offset);
        digits /= r.order;
    }
}

layer_set::closest_pair layer_set::closest_layers() const
{
    closest_pair closest{ diameter_squared, 0, 0 };
    for (int a = 0; a < layer_count(); ++a)
        for (int b = 0; b <= a; ++b) {
            const double gap =
                a == b ? gap_within(d_layers[a])
                       : gap_between(d_layers[a], d_layers[b], closest.distance);
            if (gap < closest.distance)
                closest = { gap, a, b };
        }
    closest.distance = std::sqrt(closest.distance);
    return closest;
}

} // namespace gr::gpsk
