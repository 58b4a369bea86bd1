// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The two jobs that a soft_detector hands out for each factor of a code with 2^b labels.
// A method takes up to batch_size statistics u, a codeword in each column, and changes
// nothing but its outputs. A point z has the log-likelihood Re <z, u>. Row r of some LLRs
// is for bit r of the label, from the most significant on.

#include "support/planes.h"

namespace gr::gpsk {

struct shortlist;

//! The greatest prior or extrinsic LLR. A float then holds the odds of both together, and
//! one wrong bit in 3 million is as good as certain.
constexpr float most_llr = 15;

//! A weight below e to this power counts as that much, so that none is denormal.
constexpr float least_log_weight = -36;

//! The most bits in a label for which there are posteriors, or a table of the points.
constexpr int most_posterior_bits = 20;

class max_log_method
{
public:
    virtual ~max_log_method() = default;

    //! For each bit, the greatest log-likelihood among the points that have a 1 there,
    //! less the greatest among the others, times `scale`. They are 0 if u is not finite.
    virtual void llrs(const_rows u, int count, float scale, rows out) const = 0;
};

//! `lists` has a shortlist for each codeword if the method keeps_lists().
class posterior_method
{
public:
    virtual ~posterior_method() = default;

    virtual bool keeps_lists() const { return false; }
    //! The posterior mean of the point, with a row for each real coordinate.
    virtual void mean(
        const_rows u, const_rows priors, int count, rows out, shortlist* lists) const = 0;
    //! Each bit's posterior LLR less its prior.
    virtual void extrinsic(
        const_rows u, const_rows priors, int count, rows out, shortlist* lists) const = 0;
};

} // namespace gr::gpsk
