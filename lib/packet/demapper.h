// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/grouping.h"
#include "fec/scheme.h"
#include "spacetime/chain_feedback.h"
#include "spacetime/detector.h"
#include "spacetime/reference_smoother.h"
#include "spacetime/soft_detector.h"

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
    chain_demapper(const std::shared_ptr<const code>& c, int antennas, int chains);

    const code& definition() const { return *d_code; }
    const grouping& groups() const { return d_groups; }
    //! Whether each codeword has whole bits, and so LLRs of its own.
    bool is_soft() const { return d_soft.has_value(); }

    //! The paper's decisions, each from two blocks.
    void decide(received_chains& chains, int codewords, int32_t* indices);
    //! LLRs from the same two blocks. Those of hard decisions all have one size.
    void demap(received_chains& chains, int codewords, float* llrs);
    //! LLRs of hard decisions that were fed back.
    void demap_with_feedback(const received_chains& chains, int codewords, float* llrs);
    //! Soft LLRs, with references filtered along the bits that the FEC takes to be sent.
    void
    demap_along(received_chains& chains, const bytes& bits, float memory, float* llrs);

private:
    void spread(float* llrs) const;

    std::shared_ptr<const code> d_code;
    grouping d_groups;
    detector d_detector;
    std::optional<soft_detector> d_soft;
    chain_feedback d_feedback;
    reference_smoother d_smoother;
    std::vector<int32_t> d_indices;
};

} // namespace gr::gpsk
