// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/grouping.h"
#include "spacetime/detect/detector.h"
#include "spacetime/iterative/chain_feedback.h"
#include "spacetime/soft/soft_detector.h"

#include <cstdint>
#include <memory>
#include <optional>

namespace gr::gpsk {

/*!
 * Turns received chains into bits, for one code. It is all that a receiver keeps for it.
 * It never changes, so any number of threads may use it at once.
 *
 * LLRs are natural logarithms of P(1) / P(0), in the order on the air. Each method that
 * gives them writes those of whole codewords, the last one's padding included. Of a shell
 * code it knows only the points, and a shell_reader does the rest.
 */
class chain_demapper
{
public:
    chain_demapper(const std::shared_ptr<const code>& c, int antennas);

    const code& definition() const { return *d_code; }
    const grouping& groups() const { return d_groups; }
    //! Null for a code that is too large for soft decisions.
    const soft_detector* soft() const { return d_soft ? &*d_soft : nullptr; }

    //! The paper's decisions, each from two blocks.
    void decide(received_chains& chains, int codewords, int32_t* indices) const;
    //! LLRs from the same two blocks, by soft().
    void demap(received_chains& chains, int codewords, float* llrs) const;
    //! LLRs from a statistic in each column, by soft().
    void demap(const_rows statistics, int codewords, float* llrs) const;
    //! The LLRs of hard decisions, which all have one size.
    void spread(const int32_t* indices, int total, float* llrs) const;
    //! For a thread to copy, and run.
    const chain_feedback& feedback() const { return d_feedback; }

private:
    template <typename Statistics>
    void demap_batches(Statistics statistics, int codewords, float* llrs) const;

    std::shared_ptr<const code> d_code;
    grouping d_groups;
    detector d_detector;
    std::optional<soft_detector> d_soft;
    chain_feedback d_feedback;
};

} // namespace gr::gpsk
