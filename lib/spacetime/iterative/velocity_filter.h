// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// A reference_filter for 2x2 codewords that also carries the channel's velocity W, turned
// by the same decisions as the reference F, and so can predict. A track is in each
// column.

#include "support/planes.h"

namespace gr::gpsk {

//! A state has F in rows as a block's, and then W. Two covariances follow, each as var F,
//! cov(F, W) and var W: that in the directions in which a codeword turns F, and the rest.
constexpr int velocity_state_rows(int values) { return 4 * values + 6; }
//! A block, or an estimate of W, has its values and then their variance.
constexpr int noisy_block_rows(int values) { return 2 * values + 1; }

//! The channel is an oscillator, with a random drive.
struct velocity_model {
    int values;
    float turn;     //!< in radians for each block
    float velocity; //!< the variance of W
    float drive;    //!< the variance that W gains with each block
    float motion;   //!< and F, beyond that
};

//! Takes the change between a block's two slots out of it, as far as W is known.
void steady_block(const velocity_model& model,
                  const_rows block,
                  const_rows velocity,
                  int count,
                  rows steady);

//! Moves a state on by a block, but for the codeword.
void predict_state(const velocity_model& model, const_rows state, int count, rows next);

/*!
 * Takes in a block, as filter_forward() or filter_backward() does.
 *
 * \param statistic that of the log-likelihood, from predicted_statistic()
 * \param mean the posterior mean of the codeword's point
 */
void update_state(const velocity_model& model,
                  const_rows predicted,
                  const_rows block,
                  const_rows statistic,
                  const_rows mean,
                  bool is_backward,
                  int count,
                  rows next);

//! The log-likelihood's statistic of the codeword between a predicted state and a block.
void predicted_statistic(const velocity_model& model,
                         const_rows predicted,
                         const_rows block,
                         bool is_backward,
                         int count,
                         rows statistic);

//! The same between a forward state that was predicted and a backward one.
void smoothed_statistic(const velocity_model& model,
                        const_rows predicted,
                        const_rows backward,
                        int count,
                        rows statistic);

//! Joins the two filters' estimates of W at one block.
void join_velocities(const velocity_model& model,
                     const_rows forward,
                     const_rows backward,
                     int count,
                     rows velocity);

} // namespace gr::gpsk
