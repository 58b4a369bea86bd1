// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/iterative/shell_trellis.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

//! The steps in which a filter that starts from nothing learns the channel's norm.
constexpr int settling_steps = 16;
//! Over the noise's variance. Each is tried while the one before is less likely.
constexpr float shell_motions[] = { 0.003F, 0.03F, 0.3F, 3, 30 };

enum scratch_step { backward_state, step_bits_llrs, log_likelihoods, scratch_steps };

} // namespace

void shell_trellis::start(const std::vector<double>& radii,
                          const std::vector<block_norm>& norms,
                          int chains,
                          int codewords)
{
    d_model.shells = static_cast<int>(radii.size());
    std::copy(radii.begin(), radii.end(), d_model.radii);
    d_model.motion = shell_motions[0];
    d_chains = chains;
    d_codewords = codewords;
    const auto chain_steps = static_cast<int>(divide_up(codewords, chains));
    // Half of the widest vector: more tracks would spend most of their time settling.
    d_columns =
        chains > 1 ? chains : std::clamp(chain_steps / settling_steps, 1, max_lanes / 2);
    d_own_steps =
        chains > 1 ? chain_steps : static_cast<int>(divide_up(chain_steps, d_columns));
    d_steps = std::min(d_own_steps + 2 * settling_steps, chain_steps);
    d_width = static_cast<int>(divide_up(d_columns, max_lanes)) * max_lanes;

    const int state_rows = rows_per_shell * d_model.shells;
    d_norms.reset(d_steps + 1, norm_rows, d_width);
    d_bit_priors.reset(d_steps, floor_log2(d_model.shells), d_width);
    d_priors.reset(d_steps, d_model.shells, d_width);
    d_forward.reset(d_steps, state_rows, d_width);
    d_scratch.reset(scratch_steps, state_rows, d_width);
    for (int step = 0; step <= d_steps; ++step)
        for (int column = 0; column < d_width; ++column) {
            const block_norm block = norms[number(std::min(column, d_columns - 1), step)];
            d_norms[step][0][column] = block.norm;
            d_norms[step][1][column] = block.variance;
        }
}

int shell_trellis::number(int column, int step) const
{
    if (d_chains > 1)
        return step * d_chains + column;
    return std::clamp(column * d_own_steps - settling_steps, 0, d_codewords - d_steps) +
           step;
}

void shell_trellis::refine(const float* priors,
                           int stride,
                           bool finds_motion,
                           float* llrs)
{
    load_priors(priors, stride);
    if (finds_motion) {
        // The likeliest is usually the last but one, and the states of the last would do
        // harm, so it is run again.
        double best = -HUGE_VAL;
        for (const float motion : shell_motions) {
            const float earlier = std::exchange(d_model.motion, motion);
            const double likelihood = run_forward();
            if (likelihood < best) {
                d_model.motion = earlier;
                break;
            }
            best = likelihood;
        }
    }
    run_forward();
    run_backward(stride, llrs);
}

void shell_trellis::load_priors(const float* priors, int stride)
{
    const int bits = floor_log2(d_model.shells);
    for (int step = 0; step < d_steps; ++step) {
        for (int column = 0; priors && column < d_columns; ++column)
            if (const int codeword = number(column, step); codeword < d_codewords)
                for (int b = 0; b < bits; ++b)
                    d_bit_priors[step][b][column] = priors[codeword * stride + b];
        step_priors(d_model, d_bit_priors[step], d_columns, d_priors[step]);
    }
}

double shell_trellis::run_forward()
{
    // A reference has the radius 1, and counts as shell 0.
    const rows first = d_forward[0];
    start_shells(d_model, d_norms[0], d_columns, first);
    for (int column = 0; column < d_columns && number(column, 0) < d_chains; ++column) {
        for (int j = 0; j < d_model.shells; ++j)
            first[rows_per_shell * j][column] = j == 0 ? 1 : 0;
        first[1][column] = d_norms[0][0][column];
        first[2][column] = d_norms[0][1][column];
    }
    float* const sums = d_scratch[log_likelihoods][0];
    std::fill_n(sums, d_width, 0);
    for (int step = 1; step < d_steps; ++step)
        filter_shells(d_model,
                      d_forward[step - 1],
                      d_norms[step],
                      d_priors[step - 1],
                      false,
                      d_columns,
                      d_forward[step],
                      sums);
    return std::accumulate(sums, sums + d_columns, 0.0);
}

void shell_trellis::run_backward(int stride, float* llrs)
{
    const int bits = floor_log2(d_model.shells);
    const rows state = d_scratch[backward_state];
    const rows found = d_scratch[step_bits_llrs];
    start_shells(d_model, d_norms[d_steps], d_columns, state);
    for (int step = d_steps - 1; step >= 0; --step) {
        step_llrs(d_model,
                  d_forward[step],
                  state,
                  d_bit_priors[step],
                  d_priors[step],
                  d_columns,
                  found);
        for (int column = 0; column < d_columns; ++column)
            if (const int codeword = number(column, step);
                codeword < d_codewords &&
                (d_chains > 1 || codeword / d_own_steps == column))
                for (int b = 0; b < bits; ++b)
                    llrs[codeword * stride + b] = found[b][column];
        filter_shells(d_model,
                      state,
                      d_norms[step],
                      d_priors[step],
                      true,
                      d_columns,
                      state,
                      d_scratch[log_likelihoods][0]);
    }
}

} // namespace gr::gpsk
