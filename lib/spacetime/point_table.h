// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"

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

    //! Those of every point in turn, or null if the code is too large.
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
