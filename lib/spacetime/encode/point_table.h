// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"
#include "support/planes.h"

#include <cmath>
#include <complex>
#include <memory>
#include <vector>

namespace gr::gpsk {

//! Gives a code's points quickly: from a table made on first use, unless the code is too
//! large for one.
class point_table
{
public:
    explicit point_table(std::shared_ptr<const code> c);

    int size() const { return d_code->size(); }

    //! The real coordinates s of a point. They hold until the next call.
    const double* operator[](int index)
    {
        if (const double* const all = table())
            return all + 2 * d_coordinates * index;
        d_code->point(index, d_computed);
        return reinterpret_cast<const double*>(d_computed);
    }

    //! The cosine between a point and the statistic in column 0 of u. It is NaN if that
    //! is zero or not finite.
    double cosine_to(int index, const_rows u)
    {
        const double* const point = (*this)[index];
        double dot = 0;
        double energy = 0;
        for (int r = 0; r < 2 * d_coordinates; ++r) {
            dot += point[r] * *u[r];
            energy += double{ *u[r] } * *u[r];
        }
        return dot / std::sqrt(energy);
    }

    //! The coordinates of every point in turn, or null if the code is too large.
    const double* table()
    {
        if (!d_is_filled)
            fill();
        return d_points.empty() ? nullptr : reinterpret_cast<double*>(d_points.data());
    }

private:
    void fill();

    bool d_is_filled = false;
    std::shared_ptr<const code> d_code;
    ptrdiff_t d_coordinates;
    std::vector<std::complex<double>> d_points;
    std::complex<double> d_computed[max_coordinates];
};

} // namespace gr::gpsk
