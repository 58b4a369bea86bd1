// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/iterative/fading_rate.h"
#include "spacetime/iterative/tracks.h"
#include "spacetime/iterative/velocity_filter.h"
#include "spacetime/soft/soft_detector.h"

namespace gr::gpsk {

/*!
 * Takes the reference_smoother's place in fast fading, where that can only forget. Its
 * filters predict the channel from its velocity. Each round's estimate of that also takes
 * the change within a block out of the next round's blocks.
 */
class velocity_smoother
{
public:
    /*!
     * Takes up a section of 2x2 codewords, with a detector that outlasts the rounds.
     *
     * \param scales of each block's noise, or null for ones
     * \param step_bits those that come before each codeword's own in refine()'s arrays
     */
    void start(const received_chains& chains,
               const fading_rate& rate,
               const soft_detector& detector,
               int codewords,
               const float* scales,
               int step_bits);

    //! As reference_smoother's.
    void refine(const float* priors, float* llrs);

private:
    void begin(int step, rows state);
    void take_block(
        int step, const_rows priors, const_rows state, bool is_backward, rows next);

    velocity_model d_model{};
    const soft_detector* d_detector = nullptr;
    int d_step_bits = 0;
    overlapping_tracks d_tracks{ 1, 1 };
    track_rows d_blocks;
    track_rows d_steady;     // the same without the change between their slots
    track_rows d_velocities; // as the last round left them
    track_rows d_priors;
    track_rows d_forward; // the state after each block
    track_rows d_scratch;
};

} // namespace gr::gpsk
