// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/detect/block_algebra.h"
#include "spacetime/detect/correlator.h"
#include "spacetime/detect/detector.h"

#include <cstdint>
#include <memory>

namespace gr::gpsk {

//! Refuses a memory that is not from 0 to below 1.
float checked_memory(double memory);

/*!
 * Differential decoding against a filtered reference, X <- a S X + (1 - a) Y, where S is
 * the last decision and a is at most k / (k + 1) for the k-th block since a fresh start.
 *
 * A wrong S turns X for good, and a moving channel leaves it behind. The paper's decoder,
 * which has neither fault, runs alongside, and each decision is judged by its misfit
 * |Y - S X|^2. A sound X has about half the plain misfit. So:
 *  - if it fits worse and the decisions differ, X starts afresh from Y;
 *  - if it fits twice as badly, the plain decision goes out;
 *  - while it fits worse on average, the plain decisions go out and a is held at 1/2.
 */
class feedback_decoder
{
public:
    feedback_decoder(const std::shared_ptr<const code>& c,
                     int rx_antennas,
                     double memory);

    //! These read in[antenna][offset] and on.
    void set_reference(const sample* const* in, int64_t offset);
    //! Decodes up to batch_size blocks, and returns the statistics that decided them.
    const_rows
    decide(const sample* const* in, int64_t offset, int count, int32_t* indices);

private:
    //! Decides d_block, and moves the reference on. It may replace the plain decision.
    void feed_back(int32_t& index, rows u);
    void update_reference(bool afresh);

    float d_memory;
    int d_block_length;
    int d_statistic_rows;
    double d_sure_alignment; // a point this near the statistic is the nearest
    differential_correlator d_correlator;
    detector d_detector;
    block_algebra d_algebra;
    planes d_statistics;
    planes d_statistic; // of one block, against the filtered reference
    received_block d_reference;
    received_block d_previous;
    received_block d_block;
    received_block d_predicted;
    float d_age = 1;   // k
    float d_trend = 0; // the recent mean of the misfit, less the plain one
};

} // namespace gr::gpsk
