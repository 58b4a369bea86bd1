// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/code.h"

#include "support/numbers.h"

#include <algorithm>
#include <cmath>

namespace gr::gpsk {
namespace {

//! Maps each factor's digit of a value. Only a code of 2^b codewords has labels.
int relabel(const code& c, int value, int (labelling::*map)(int) const)
{
    if (c.factors.size() == 1)
        return (c.factors[0].labels.*map)(value);
    if (!is_power_of_two(c.size()))
        return value;
    const int low_size = c.factors[1].points.size();
    return (c.factors[0].labels.*map)(value / low_size) * low_size +
           (c.factors[1].labels.*map)(value % low_size);
}

} // namespace

int code::size() const
{
    int size = 1;
    for (const factor& f : factors)
        size *= f.points.size();
    return size;
}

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

int code::label(int index) const { return relabel(*this, index, &labelling::label); }

int code::index_of_label(int label) const
{
    return relabel(*this, label, &labelling::index);
}

} // namespace gr::gpsk
