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
#include <vector>

namespace gr::gpsk {

/*!
 * Turns received chains into bits, for one code. It is all that a receiver keeps for it.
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
    app_detector* posteriors() { return d_app ? &*d_app : nullptr; }

    //! The paper's decisions, each from two blocks.
    void decide(received_chains& chains, int codewords, int32_t* indices);
    //! LLRs from the same two blocks. Those of hard decisions all have one size.
    void demap(received_chains& chains, int codewords, float* llrs);
    //! LLRs of hard decisions that were fed back.
    void demap_with_feedback(const received_chains& chains, int codewords, float* llrs);

private:
    void spread(float* llrs) const;

    std::shared_ptr<const code> d_code;
    grouping d_groups;
    detector d_detector;
    std::optional<soft_detector> d_max_log; // where that is quick, or the only way
    std::optional<app_detector> d_app;
    planes d_no_priors;
    planes d_llrs;
    chain_feedback d_feedback;
    std::vector<int32_t> d_indices;
};

} // namespace gr::gpsk
