// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/code.h"

#include "support/numbers.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace gr::gpsk {

int code::size() const
{
    int size = 1 << step_bits();
    for (const factor& f : factors)
        size *= f.points.size();
    return size;
}

int code::label_count() const
{
    int count = 1 << step_bits();
    for (const factor& f : factors)
        count *= f.labels.count();
    return count;
}

int code::step_bits() const { return radii.empty() ? 0 : floor_log2(radii.size()); }

double code::factor_scale() const
{
    return 1 / std::sqrt(static_cast<double>(factors.size()));
}

double code::diversity_product() const
{
    double least = 2;
    for (const factor& f : factors)
        least = std::min(least, f.points.least_distance());
    return least * factor_scale() / 2;
}

void code::point(int index, std::complex<double>* z) const
{
    std::complex<double>* part = z + coordinates();
    for (auto f = factors.rbegin(); f != factors.rend(); ++f) {
        part -= f->points.coordinates();
        f->points.point(index % f->points.size(), part);
        index /= f->points.size();
    }
    for (int k = 0; k < coordinates(); ++k)
        z[k] *= factor_scale();
}

// A product has labels of its own only if their count is a power of two.
int code::label(int index) const
{
    if (sphere) {
        const auto [step, point] = std::div(index, sphere->size());
        return (step ^ step >> 1) * sphere->size() + sphere->label(point);
    }
    if (factors.size() == 1)
        return factors[0].labels.label(index);
    if (!is_power_of_two(label_count()))
        return index;
    const auto& [points, labels] = factors[1];
    return factors[0].labels.label(index / points.size()) * labels.count() +
           labels.label(index % points.size());
}

int code::index_of_label(int label) const
{
    if (sphere) {
        int step = 0;
        for (int gray = label / sphere->size(); gray > 0; gray >>= 1)
            step ^= gray;
        return step * sphere->size() + sphere->index_of_label(label % sphere->size());
    }
    if (factors.size() == 1)
        return factors[0].labels.index(label);
    if (!is_power_of_two(label_count()))
        return label;
    const auto& [points, labels] = factors[1];
    return factors[0].labels.index(label / labels.count()) * points.size() +
           labels.index(label % labels.count());
}

} // namespace gr::gpsk
