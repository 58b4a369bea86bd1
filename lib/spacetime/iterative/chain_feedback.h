// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/detect/feedback_decoder.h"
#include "spacetime/detect/received_chains.h"

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::gpsk {

//! Runs the feedback_decoder along each chain, for sections that have no soft decisions
//! to iterate on. Each thread needs a copy, and copies share the large tables.
class chain_feedback
{
public:
    chain_feedback(const std::shared_ptr<const code>& c, int antennas);

    //! Decides so many codewords, and writes the statistic that decided each. A first
    //! pass measures the residual carrier offset, which a long memory would add up, and a
    //! second runs without it.
    void decide(const received_chains& chains,
                int codewords,
                int32_t* indices,
                rows statistics);

    //! The carrier offset that the chains still have, in cycles per slot, given indices
    //! that are mostly right.
    double residual_carrier(const received_chains& chains,
                            int codewords,
                            const int32_t* indices);

private:
    void run(const received_chains& chains,
             int codewords,
             double carrier,
             int32_t* indices,
             rows statistics);

    block_algebra d_algebra;
    feedback_decoder d_decoder;
    std::vector<const sample*> d_starts;
    received_block d_block;
    received_block d_predicted;
    std::vector<sample> d_batch; // of one chain, antenna by antenna
};

} // namespace gr::gpsk
