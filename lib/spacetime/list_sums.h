// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/detector.h"
#include "spacetime/point_tree.h"
#include "spacetime/posterior.h"

namespace gr::gpsk {

/*!
 * Posteriors for any labels, as sums over a list of the points near the statistic: those
 * whose likelihood is within a fixed factor of the best. So the list is short at a high
 * SNR. At a low one it is cut to the nearest leaves, and its LLRs are limited to match.
 */
class list_sums
{
public:
    //! `scale` is the length of the factor's points.
    list_sums(const factor& f, double scale);

    //! The posterior mean of each real coordinate.
    void mean(const_rows u, const_rows priors, int count, rows out)
    {
        sum(false, u, priors, count, out);
    }
    //! See bit_sum_rows().
    void bit_sums(const_rows u, const_rows priors, int count, rows out)
    {
        sum(true, u, priors, count, out);
    }

private:
    void sum(bool of_bits, const_rows u, const_rows priors, int count, rows out);

    point_tree d_tree;
    detector d_detector; // whose decision starts each list
    float d_scale;
};

} // namespace gr::gpsk
