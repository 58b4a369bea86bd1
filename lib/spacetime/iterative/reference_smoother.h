// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/detect/received_chains.h"
#include "spacetime/iterative/common_phase.h"
#include "spacetime/iterative/reference_filter.h"
#include "spacetime/iterative/tracks.h"
#include "spacetime/soft/leaf_search.h"
#include "spacetime/soft/soft_detector.h"

#include <array>
#include <vector>

namespace gr::gpsk {

/*!
 * The inner decoder of the iterative receiver. The differential encoder is an
 * accumulator, so with the convolutional code before it, it makes a turbo code.
 *
 * Given priors of the bits, one filter carries a reference F forward along each chain and
 * another a reference G backward. A codeword's new LLRs come from the statistic of the F
 * before it and the G after it, which have far less noise than two single blocks.
 *
 * Each round also measures the residual carrier offset, the noise and how fast the
 * channel moves, for the next, and with many chains their common_phase. In fast fading
 * the filters forget at once, which leaves the paper's decoder. A segment starts where
 * its neighbour ended in the round before.
 */
class reference_smoother
{
public:
    reference_smoother(int antennas, int chains);

    //! Takes up a section, with a detector that has posteriors and outlasts the rounds.
    void
    start(const received_chains& chains, const soft_detector& detector, int codewords);
    /*!
     * After start(), for a shell code, whose blocks were all brought to one norm.
     *
     * \param scales each block's noise variance
     * \param step_bits those that come before each codeword's own in refine()'s arrays
     * \param motion the channel's, which one antenna's blocks then no longer show
     */
    void take_directions(const float* scales, int step_bits, float motion);

    /*!
     * Runs one round. Both arrays have an LLR for each bit of each codeword.
     *
     * \param priors what is known from outside; they must lie within most_llr of 0
     * \param llrs receives what the chains add to that
     */
    void refine(const float* priors, float* llrs);

    //! The estimates after the last round. The carrier is in cycles per slot.
    const filter_model& model() const { return d_model; }
    double residual_carrier() const { return d_carrier; }

private:
    int values() const { return d_model.antennas * block_length_of(d_model.shape); }
    //! Whether the tracks are whole chains, and enough of them to pool.
    bool has_common_phase() const { return d_layout.chains > max_lanes / 2; }
    shortlist* lists_at(int step) { return d_lists.data() + step * d_lists_per_step; }
    void load_blocks(const received_chains& chains);
    void turn_blocks();
    const_rows block_at(int step) { return (d_is_turned ? d_turned : d_blocks)[step]; }
    void begin(const_rows block, const_rows neighbours, int shift, int step, rows state);
    const float* scales_at(int step)
    {
        return d_step_bits > 0 ? d_scales[step][0] : nullptr;
    }
    float noise_at(int step, int column)
    {
        return d_model.noise * (d_step_bits > 0 ? scales_at(step)[column] : 1);
    }
    const_rows statistic(const_rows before,
                         const_rows after,
                         const float* variance,
                         const float* other,
                         float unit);
    void run_forward(const float* priors);
    void run_backward(float* llrs);
    void collect_sums(int first, int last);
    void adapt();

    filter_model d_model;
    const soft_detector* d_detector = nullptr;
    int d_codewords = 0;
    int d_step_bits = 0;
    track_layout d_layout;
    bool d_is_first_round = true;
    double d_carrier = 0;
    double d_carrier_change = 0; // since the states were made
    common_phase d_phase;
    bool d_has_new_phases = false;
    bool d_is_turned = false;
    track_rows d_blocks; // as they were received
    track_rows d_turned; // without the residual carrier and the common phase
    track_rows d_scales; // of a shell code's noise
    planes d_phasors;
    track_rows d_priors;
    track_rows d_forward;           // the state before each codeword, and after the last
    std::vector<shortlist> d_lists; // by step
    int d_lists_per_step = 0;
    planes d_backward;
    planes d_carried; // d_backward, as the last round left it
    planes d_correlation;
    planes d_statistic; // the same, as a log-likelihood
    planes d_mean;
    planes d_llrs;
    planes d_sums;
    std::array<double, slot_matches> d_totals{};
};

} // namespace gr::gpsk
