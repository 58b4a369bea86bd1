// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/detect/statistic.h"
#include "spacetime/soft/list_sums.h"
#include "spacetime/soft/ring_sums.h"

#include <variant>
#include <vector>

namespace gr::gpsk {

/*!
 * A-posteriori probabilities of a codeword, from its decision statistic u and prior LLRs
 * of its bits, for a code with 2^b labels. It never visits every codeword of a large
 * code.
 *
 * Each method takes a codeword in each column. Re <z, u> must be the log-likelihood of
 * the point z. Row r of `priors` is for bit r of the label, from the most significant on,
 * and its values lie within most_llr of 0.
 *
 * `lists` is null, or has lists_for() shortlists for each codeword, empty at first.
 * extrinsic() leaves its own there, and mean() sums over those. That saves a search, and
 * a list from a sharper statistic is more likely to hold the point that was sent.
 */
class app_detector
{
public:
    //! Whether each factor has few enough labels.
    static bool suits(const code& c);
    static int lists_for(const code& c);
    explicit app_detector(const code& c);

    int bits() const { return d_bits; }

    //! The posterior mean of the point, with a row for each real coordinate.
    void mean(const_rows u,
              const_rows priors,
              int count,
              rows out,
              shortlist* lists = nullptr) const;
    //! Each bit's posterior LLR less its prior, in rows as the priors are.
    void extrinsic(const_rows u,
                   const_rows priors,
                   int count,
                   rows out,
                   shortlist* lists = nullptr) const;

private:
    struct part {
        int first_bit;
        int bits;
        int first_axis;
        std::variant<ring_sums, list_sums> sums;
    };

    //! Calls `visit` for each factor and batch: with the part, the first column, the
    //! count, the part's sums and, if those take them, the batch's lists.
    template <typename Visit>
    void for_each_batch(int count, shortlist* lists, Visit visit) const;

    int d_bits;
    std::vector<part> d_parts;
};

} // namespace gr::gpsk
