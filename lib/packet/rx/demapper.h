// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/grouping.h"
#include "spacetime/detect/detector.h"
#include "spacetime/iterative/chain_feedback.h"
#include "spacetime/soft/app_detector.h"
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
 * gives them writes those of whole codewords, the last one's padding included.
 */
class chain_demapper
{
public:
    chain_demapper(const std::shared_ptr<const code>& c, int antennas);

    const code& definition() const { return *d_code; }
    const grouping& groups() const { return d_groups; }
    //! For the iterative receiver; null if the codewords have no whole bits, or too many.
    const app_detector* posteriors() const { return d_app ? &*d_app : nullptr; }

    //! The paper's decisions, each from two blocks.
    void decide(received_chains& chains, int codewords, int32_t* indices) const;
    //! LLRs from the same two blocks. Those of hard decisions all have one size.
    void demap(received_chains& chains, int codewords, float* llrs) const;
    //! The LLRs of hard decisions, from the first of a group on.
    void spread(const int32_t* indices, int total, float* llrs) const;
    //! For a thread to copy, and run.
    const chain_feedback& feedback() const { return d_feedback; }

private:
    std::shared_ptr<const code> d_code;
    grouping d_groups;
    detector d_detector;
    std::optional<soft_detector> d_max_log; // where that is quick, or the only way
    std::optional<app_detector> d_app;
    planes d_no_priors;
    chain_feedback d_feedback;
};

} // namespace gr::gpsk
