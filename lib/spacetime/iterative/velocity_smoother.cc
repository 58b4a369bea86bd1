// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/iterative/velocity_smoother.h"

#include "support/phasors.h"

#include <algorithm>
#include <cmath>

namespace gr::gpsk {
namespace {

enum velocity_scratch {
    backward_filter,
    prediction,
    point_statistic,
    point_mean,
    label_llrs,
    velocity_scratches
};

} // namespace

void velocity_smoother::start(const received_chains& chains,
                              const fading_rate& rate,
                              const soft_detector& detector,
                              int codewords,
                              const float* scales,
                              int step_bits)
{
    const int values = 2 * chains.antennas();
    const double velocity = rate.power * rate.turn * rate.turn;
    // The drive is the fourth power of the greatest shift, which is root 2 times the rms.
    d_model = { values,
                static_cast<float>(rate.turn),
                static_cast<float>(velocity),
                static_cast<float>(4 * velocity * rate.turn * rate.turn),
                static_cast<float>(0.003 * rate.noise) };
    d_detector = &detector;
    d_step_bits = step_bits;
    d_tracks = overlapping_tracks(chains.chains(), codewords);
    const int width = d_tracks.width();
    const int bits = detector.groups().bits();
    for (track_rows* const blocks : { &d_blocks, &d_steady, &d_velocities })
        blocks->reset(d_tracks.steps + 1, noisy_block_rows(values), width);
    d_priors.reset(d_tracks.steps, bits, width);
    d_forward.reset(d_tracks.steps + 1, velocity_state_rows(values), width);
    d_scratch.reset(
        velocity_scratches, std::max(velocity_state_rows(values), bits), width);
    const sample in_slot(phasor(-rate.carrier));
    for (int step = 0; step <= d_tracks.steps; ++step) {
        const rows block = d_blocks[step];
        // A track's own phase is of no account.
        const sample back(phasor(-2 * step * rate.carrier));
        for (int column = 0; column < width; ++column) {
            const int number = d_tracks.number(column, step);
            for (int k = 0; k < values; ++k) {
                const sample y = times(chains.block(k / 2, number)[k % 2],
                                       k % 2 == 0 ? back : times(back, in_slot));
                block[2 * k][column] = y.real();
                block[2 * k + 1][column] = y.imag();
            }
            block[2 * values][column] =
                static_cast<float>(rate.noise) * (scales ? scales[number] : 1);
        }
        std::fill_n(d_velocities[step][2 * values], width, d_model.velocity);
    }
}

//! The state that one block gives alone.
void velocity_smoother::begin(int step, rows state)
{
    const int block_rows = 2 * d_model.values;
    const int width = d_tracks.width();
    for (int r = 0; r < block_rows; ++r) {
        std::copy_n(d_steady[step][r], width, state[r]);
        std::fill_n(state[block_rows + r], width, 0);
    }
    for (const int first : { 2 * block_rows, 2 * block_rows + 3 }) {
        std::copy_n(d_steady[step][block_rows], width, state[first]);
        std::fill_n(state[first + 1], width, 0);
        std::fill_n(state[first + 2], width, d_model.velocity);
    }
}

void velocity_smoother::take_block(
    int step, const_rows priors, const_rows state, bool is_backward, rows next)
{
    const int columns = d_tracks.columns;
    const rows predicted = d_scratch[prediction];
    const rows statistic = d_scratch[point_statistic];
    predict_state(d_model, state, columns, predicted);
    predicted_statistic(
        d_model, predicted, d_steady[step], is_backward, columns, statistic);
    d_detector->mean(statistic, priors, columns, d_scratch[point_mean]);
    update_state(d_model,
                 predicted,
                 d_steady[step],
                 statistic,
                 d_scratch[point_mean],
                 is_backward,
                 columns,
                 next);
}

void velocity_smoother::refine(const float* priors, float* llrs)
{
    const int bits = d_detector->groups().bits();
    const int stride = d_step_bits + bits;
    const int columns = d_tracks.columns;
    const int steps = d_tracks.steps;
    for (int step = 0; step <= steps; ++step)
        steady_block(
            d_model, d_blocks[step], d_velocities[step], columns, d_steady[step]);
    begin(0, d_forward[0]);
    for (int step = 0; step < steps; ++step) {
        d_tracks.gather(priors + d_step_bits, stride, bits, step, d_priors[step]);
        take_block(step + 1, d_priors[step], d_forward[step], false, d_forward[step + 1]);
    }
    const rows backward = d_scratch[backward_filter];
    begin(steps, backward);
    for (int step = steps - 1; step >= 0; --step) {
        join_velocities(
            d_model, d_forward[step + 1], backward, columns, d_velocities[step + 1]);
        predict_state(d_model, d_forward[step], columns, d_scratch[prediction]);
        smoothed_statistic(d_model,
                           d_scratch[prediction],
                           backward,
                           columns,
                           d_scratch[point_statistic]);
        d_detector->extrinsic(
            d_scratch[point_statistic], d_priors[step], columns, d_scratch[label_llrs]);
        d_tracks.scatter(d_scratch[label_llrs], stride, bits, step, llrs + d_step_bits);
        take_block(step, d_priors[step], backward, true, backward);
    }
    join_velocities(d_model, d_forward[0], backward, columns, d_velocities[0]);
}

} // namespace gr::gpsk
