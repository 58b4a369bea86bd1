// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/design.h"
#include "support/planes.h"

namespace gr::gpsk {

//! A filter's state, for blocks of so many complex values over all antennas, has the
//! reference F in rows as a block's. Then come two variances of a value: that of F's
//! errors in the directions in which a codeword turns it, and that in all others.
constexpr int turn_variance_row(int values) { return 2 * values; }
constexpr int shape_variance_row(int values) { return 2 * values + 1; }
constexpr int filter_rows(int values) { return 2 * values + 2; }

struct filter_model {
    design shape;
    int antennas;
    float noise;  //!< s, the variance of a received value
    float motion; //!< q, the variance that the channel's change adds with each block
};

//! The rows of some sums along the chain, which show how well the model fits. The
//! innovation e is the part of Y that no turn of F explains.
enum innovation_row {
    innovation_power,  //!< |e|^2
    innovation_lagged, //!< Re <e, r>, where r is Y - F of the step before, turned along
    filter_gain,       //!< k
    prediction_power,  //!< Re <S F, Y>
    prediction_turn,   //!< k Im <S F, Y>
    //! Not a sum: from here on, item t is the sum of conj(S F) Y in slot t of the last
    //! block.
    slot_matches,
    innovation_rows = slot_matches + 2 * max_block_length,
};

//! What a step takes, with a chain in each column.
struct filter_input {
    const_rows state;
    const_rows block;              //!< Y
    const_rows correlation;        //!< the decision statistic of F and Y
    const_rows mean;               //!< m, the posterior mean of the codeword's point
    const float* scales = nullptr; //!< of the model's noise in each Y, if not 1
};

/*!
 * Scales the correlation of two references to a log-likelihood's statistic, by
 * 2 / (q + v + w).
 *
 * \param variances v for each column
 * \param others w for each column, in units of `unit`; null stands for ones
 */
void weigh_correlation(const filter_model& model,
                       const_rows correlation,
                       const float* variances,
                       const float* others,
                       float unit,
                       int count,
                       rows statistic);

/*!
 * Multiplies each slot of a block by a phasor, which then moves on to the next slot.
 *
 * \param phasors item 0 has each column's phasor, and item 1 its turn in a slot
 * \param common a further factor for each slot of the block, or null
 */
void turn_block(const filter_model& model,
                const_rows block,
                const sample* common,
                int count,
                rows phasors,
                rows turned);

/*!
 * One step of a Kalman filter that carries a reference along a chain.
 *
 * Doubt about a codeword makes F's orientation unsure, but not its shape, which is the
 * channel. So the two have a variance each, v and u, and a gain each: g = (v + q) /
 * (v + q + s), and likewise k. The projection of Y on all the S F is S(c) F, where c is
 * the correlation over |F|^2. With d the unit vector along (1 - g) m + g c:
 *
 *     F <- S(d) F + k (Y - S(c) F) + k (<c, d> - 1) S(d) F
 *     v <- min(s, g s + (1 - g)^2 (1 - |m|^2) 2 |F|^2 / D)
 *     u <- k s
 *
 * D is the number of directions in which a codeword can turn F: 3, or 7 for 8x8 codes.
 *
 * \param previous the block that the state took last
 * \param sums innovation_rows to add to
 */
void filter_forward(const filter_model& model,
                    const filter_input& in,
                    const_rows previous,
                    int count,
                    rows next,
                    rows sums);

//! The same towards the chain's start, with S^H. `next` may be the state itself.
void filter_backward(const filter_model& model,
                     const filter_input& in,
                     int count,
                     rows next);

} // namespace gr::gpsk
