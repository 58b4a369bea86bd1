// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"
#include "support/planes.h"

#include <cmath>
#include <complex>
#include <memory>
#include <mutex>
#include <vector>

namespace gr::gpsk {

//! Gives a code's points quickly: from a table made on first use, unless the code is too
//! large for one. Copies share the table, also between threads.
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
        if (!d_has_looked)
            look_up_table();
        return d_points;
    }

private:
    struct shared_table {
        std::once_flag filling;
        std::vector<std::complex<double>> points;
    };

    void look_up_table();

    std::shared_ptr<const code> d_code;
    ptrdiff_t d_coordinates;
    std::shared_ptr<shared_table> d_table = std::make_shared<shared_table>();
    bool d_has_looked = false;
    const double* d_points = nullptr;
    std::complex<double> d_computed[max_coordinates];
};

} // namespace gr::gpsk
