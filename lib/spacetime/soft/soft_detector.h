// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/grouping.h"
#include "spacetime/detect/statistic.h"
#include "spacetime/soft/factor_methods.h"

#include <memory>
#include <vector>

namespace gr::gpsk {

class group_rivals;

/*!
 * The one way to a soft decision. It chooses a method for each factor of a code, and then
 * never changes, so any number of threads may use it at once.
 *
 * It takes a decision statistic u in each column. LLRs are logarithms of P(1) / P(0) if
 * Re <z, u> is the log-likelihood of the point z.
 */
class soft_detector
{
public:
    enum class purpose {
        exact_llrs, //!< llrs() alone, and max-log as exact as the labels allow
        modem, //!< llrs() at a bounded cost, and posteriors if the code has whole bits
    };

    //! Whether the code is small enough. The constructor refuses any other.
    static bool suits(const code& c, purpose use);
    soft_detector(const std::shared_ptr<const code>& c, purpose use);

    const grouping& groups() const { return d_groups; }

    //! Takes up to batch_size codewords from the start of a group on, where a short last
    //! group ends the stream. Writes the LLRs of the mapper's bits in their order, times
    //! `scale`, and returns how many. A statistic that is not finite gives zeros.
    int llrs(const_rows u, int count, float scale, float* out) const;

    bool has_posteriors() const { return d_has_posteriors; }
    //! The shortlists that the posteriors keep for each codeword.
    int lists_per_codeword() const { return d_lists_per_codeword; }

    /*!
     * The posterior mean of the point, with a row for each real coordinate.
     *
     * \param priors has a row for each bit of the label, from the most significant on,
     *               within most_llr of 0
     * \param lists is null, or has lists_per_codeword() for each codeword, empty at
     * first. extrinsic() leaves its own there, and mean() sums over those. That saves a
     * search, and a sharper statistic's list is likelier to hold the point that was sent.
     */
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
        std::shared_ptr<const max_log_method> max_log; // else the posteriors serve
        std::shared_ptr<const posterior_method> posteriors;
    };

    static void choose_methods(const factor& f, double length, purpose use, part& p);
    void sum(bool of_bits,
             const_rows u,
             const_rows priors,
             int count,
             rows out,
             shortlist* lists) const;

    grouping d_groups;
    std::vector<part> d_parts;                    // for a code of 2^b labels
    std::shared_ptr<const group_rivals> d_rivals; // for any other
    bool d_has_posteriors = false;
    int d_lists_per_codeword = 0;
};

//! What turns Re <z, u> into a log-likelihood, for unit gains at the SNR rho.
inline double differential_llr_scale(double rho) { return 2 * rho * rho / (1 + 2 * rho); }

} // namespace gr::gpsk
