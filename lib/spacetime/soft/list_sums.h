// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/soft/factor_methods.h"
#include "spacetime/soft/leaf_search.h"

namespace gr::gpsk {

/*!
 * Posteriors for any labels, as sums over a list of the points near the statistic. The
 * LLRs are limited to match the list's depth.
 */
class list_sums : public posterior_method
{
public:
    //! `scale` is the length of the factor's points.
    list_sums(const factor& f, double scale);

    bool keeps_lists() const override { return true; }
    //! It searches only if a list is empty.
    void mean(const_rows u,
              const_rows priors,
              int count,
              rows out,
              shortlist* lists) const override;
    void extrinsic(const_rows u,
                   const_rows priors,
                   int count,
                   rows out,
                   shortlist* lists) const override;

private:
    leaf_search d_search;
    float d_scale;
};

} // namespace gr::gpsk
