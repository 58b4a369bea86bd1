// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The kernels of a trellis over a shell code's radii, with a track in each column.
//
// A block's norm r is its shell's radius a times the channel's norm g, in noise of the
// variance o. Each state of the trellis is a shell, and holds a weight w and a Kalman
// filter of g, with the variance p. In fast fading it also predicts g by its slope v.

#include "support/planes.h"

namespace gr::gpsk {

constexpr int most_shells = 16;
//! Shell j's w, g, p and v are in rows 4 j to 4 j + 3 of a state.
constexpr int rows_per_shell = 4;
//! The rows of a block: r, then o.
constexpr int norm_rows = 2;

struct shell_model {
    int shells;
    float radii[most_shells];
    float motion; //!< the variance that g gains with each block
    float trend;  //!< the share of v that lasts to the next block, or 0
};

//! A row for each step's prior, from a row for each bit of its Gray code.
void step_priors(const shell_model& model, const_rows bit_priors, int count, rows priors);

//! The state that one block gives alone.
void start_shells(const shell_model& model, const_rows block, int count, rows state);

/*!
 * Takes in a block. Each branch runs its filter, and all that enter a shell are merged
 * by their mean and variance, with a small chance that g has jumped.
 *
 * \param priors those of the step between the state's block and this one
 * \param log_likelihood gains that of the block, in each column
 */
void filter_shells(const shell_model& model,
                   const_rows state,
                   const_rows block,
                   const_rows priors,
                   bool is_backward,
                   int count,
                   rows next,
                   float* log_likelihood);

//! The extrinsic LLRs of a step's bits, from the states on its two sides. The row after
//! them gets the posterior mean of g at the later block.
void step_llrs(const shell_model& model,
               const_rows before,
               const_rows after,
               const_rows bit_priors,
               const_rows priors,
               int count,
               rows llrs);

} // namespace gr::gpsk
