// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/iterative/shell_filter.h"
#include "spacetime/iterative/tracks.h"

#include <vector>

namespace gr::gpsk {

//! A block's norm without the noise's share, and the variance of that.
struct block_norm {
    float norm;
    float variance;
};

/*!
 * Gives the LLRs of a shell code's steps from the norms of the blocks, with no knowledge
 * of the channel's own norm: a shell_filter runs forward and another backward.
 */
class shell_trellis
{
public:
    //! Takes up a section. The norms are in the order of received_chains' blocks.
    void start(const std::vector<double>& radii,
               const std::vector<block_norm>& norms,
               int chains,
               int codewords);

    /*!
     * Each array has `stride` LLRs for each codeword, of which the step's come first.
     *
     * \param priors what is known from outside, or null
     * \param finds_motion whether to measure anew how fast the channel's norm moves
     */
    void refine(const float* priors, int stride, bool finds_motion, float* llrs);

    //! After refine(): the channel's norm at the block that a codeword leads to.
    float channel_norm(int codeword) const { return d_channel_norms[codeword]; }
    //! The variance that the channel's norm gains with each block.
    float motion() const { return d_model.motion; }

private:
    void load_priors(const float* priors, int stride);
    void find_motion();
    double run_forward();
    void run_backward(int stride, float* llrs);

    shell_model d_model{};
    overlapping_tracks d_tracks{ 1, 1 };
    std::vector<float> d_channel_norms;
    track_rows d_norms;
    track_rows d_bit_priors;
    track_rows d_priors;
    track_rows d_forward;
    track_rows d_scratch; // the backward state, the LLRs, and the log-likelihoods
};

} // namespace gr::gpsk
