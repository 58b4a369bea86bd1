// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/soft/leaf_search.h"
#include "spacetime/soft/posterior.h"

namespace gr::gpsk {

/*!
 * Posteriors for any labels, as sums over a list of the points near the statistic. The
 * LLRs are limited to match the list's depth.
 *
 * Each method takes up to batch_size codewords, and keeps their lists in `lists` unless
 * that is null.
 */
class list_sums
{
public:
    //! `scale` is the length of the factor's points.
    list_sums(const factor& f, double scale);

    //! The posterior mean of each real coordinate. It searches only if a list is empty.
    void
    mean(const_rows u, const_rows priors, int count, rows out, shortlist* lists) const;
    //! See bit_sum_rows().
    void bit_sums(
        const_rows u, const_rows priors, int count, rows out, shortlist* lists) const;

private:
    leaf_search d_search;
    float d_scale;
};

} // namespace gr::gpsk
