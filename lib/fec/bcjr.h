// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/planes.h"

#include <cstdint>
#include <vector>

namespace gr::gpsk {

/*!
 * The exact a-posteriori decoder of the mother code, after Bahl, Cocke, Jelinek and
 * Raviv. It works on probabilities, with the 64 states across the lanes of its vectors.
 *
 * A long trellis is taken a window at a time, so memory stays small. A first backward
 * pass notes the state at each window's end, which keeps the result exact.
 */
class bcjr_decoder
{
public:
    //! LLRs count as at most this large. A float then holds the product of any two paths.
    static constexpr float most_llr = 15;

    explicit bcjr_decoder(int most_steps);

    /*!
     * Decodes a trellis that starts and ends in state 0. A step has two coded bits.
     *
     * \param llrs two for each step, as the logarithm of P(1) / P(0), and room for
     *             2 max_lanes more; they become the extrinsic LLRs, within most_llr of 0
     * \param bits receives each step's most likely input
     */
    void decode(float* llrs, int steps, uint8_t* bits);

    struct workspace {
        planes likelihoods; // rows 2g and 2g + 1: of generator g's bit being 0 and 1
        planes outputs;     // row 2 c0 + c1: the weight of the branches that send those;
                            // row 4: that of a 1 six steps ago, less that of a 0
        volk::vector<float> forward;
        volk::vector<float>
            edges; // the backward weights before each window, and at the end
    };

private:
    workspace d_space;
};

} // namespace gr::gpsk
