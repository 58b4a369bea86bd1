// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"
#include "spacetime/soft/factor_methods.h"

#include <vector>

namespace gr::gpsk {

//! Soft decisions for any labels, by a visit to every point. They are exact.
class table_scan : public max_log_method, public posterior_method
{
public:
    //! The posteriors need a vector on the stack for each point.
    static constexpr int most_summed = 1024;

    //! `length` is that of the factor's points.
    table_scan(const factor& f, double length);

    void llrs(const_rows u, int count, float scale, rows out) const override;
    void
    mean(const_rows u, const_rows priors, int count, rows out, shortlist*) const override;
    void extrinsic(
        const_rows u, const_rows priors, int count, rows out, shortlist*) const override;

    int bits;
    int axes;                  // real coordinates
    std::vector<float> points; // in the order of their labels
};

} // namespace gr::gpsk
