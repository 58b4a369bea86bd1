// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/iterative/shell_trellis.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

// Over the noise's variance.
constexpr float least_norm_motion = 0.003F;
constexpr float most_norm_motion = 300;
constexpr float moving_norm = 0.1F;
constexpr float norm_trend = 0.9F;

enum scratch_step { backward_state, step_bits_llrs, log_likelihoods, scratch_steps };

} // namespace

void shell_trellis::start(const std::vector<double>& radii,
                          const std::vector<block_norm>& norms,
                          int chains,
                          int codewords)
{
    d_model.shells = static_cast<int>(radii.size());
    std::copy(radii.begin(), radii.end(), d_model.radii);
    d_model.motion = least_norm_motion;
    d_model.trend = 0;
    d_tracks = overlapping_tracks(chains, codewords);

    d_channel_norms.resize(codewords);
    const int state_rows = rows_per_shell * d_model.shells;
    d_norms.reset(d_tracks.steps + 1, norm_rows, d_tracks.width());
    d_bit_priors.reset(d_tracks.steps, floor_log2(d_model.shells), d_tracks.width());
    d_priors.reset(d_tracks.steps, d_model.shells, d_tracks.width());
    d_forward.reset(d_tracks.steps, state_rows, d_tracks.width());
    d_scratch.reset(scratch_steps, state_rows, d_tracks.width());
    for (int step = 0; step <= d_tracks.steps; ++step)
        for (int column = 0; column < d_tracks.width(); ++column) {
            const block_norm block = norms[d_tracks.number(column, step)];
            d_norms[step][0][column] = block.norm;
            d_norms[step][1][column] = block.variance;
        }
}

void shell_trellis::refine(const float* priors,
                           int stride,
                           bool finds_motion,
                           float* llrs)
{
    load_priors(priors, stride);
    if (finds_motion)
        find_motion();
    run_forward();
    run_backward(stride, llrs);
}

//! Climbs to the likeliest motion. If the norm does move, a trend may explain that
//! better.
void shell_trellis::find_motion()
{
    d_model.motion = least_norm_motion;
    d_model.trend = 0;
    double best = run_forward();
    const auto improves = [&](float motion, float trend) {
        const shell_model earlier = d_model;
        d_model.motion = motion;
        d_model.trend = trend;
        const double likelihood = run_forward();
        const bool is_better = likelihood > best;
        if (is_better)
            best = likelihood;
        else
            d_model = earlier;
        return is_better;
    };
    while (d_model.motion < most_norm_motion / 2 && improves(10 * d_model.motion, 0)) {
    }
    while (d_model.motion > moving_norm && improves(d_model.motion / 4, norm_trend)) {
    }
}

void shell_trellis::load_priors(const float* priors, int stride)
{
    const int bits = floor_log2(d_model.shells);
    for (int step = 0; step < d_tracks.steps; ++step) {
        if (priors)
            d_tracks.gather(priors, stride, bits, step, d_bit_priors[step]);
        step_priors(d_model, d_bit_priors[step], d_tracks.columns, d_priors[step]);
    }
}

double shell_trellis::run_forward()
{
    // A reference has the radius 1, and counts as shell 0.
    const rows first = d_forward[0];
    start_shells(d_model, d_norms[0], d_tracks.columns, first);
    for (int column = 0;
         column < d_tracks.columns && d_tracks.number(column, 0) < d_tracks.chains;
         ++column) {
        for (int j = 0; j < d_model.shells; ++j)
            first[rows_per_shell * j][column] = j == 0 ? 1 : 0;
        first[1][column] = d_norms[0][0][column];
        first[2][column] = d_norms[0][1][column];
    }
    float* const sums = d_scratch[log_likelihoods][0];
    std::fill_n(sums, d_tracks.width(), 0);
    for (int step = 1; step < d_tracks.steps; ++step)
        filter_shells(d_model,
                      d_forward[step - 1],
                      d_norms[step],
                      d_priors[step - 1],
                      false,
                      d_tracks.columns,
                      d_forward[step],
                      sums);
    return std::accumulate(sums, sums + d_tracks.columns, 0.0);
}

void shell_trellis::run_backward(int stride, float* llrs)
{
    const int bits = floor_log2(d_model.shells);
    const rows state = d_scratch[backward_state];
    const rows found = d_scratch[step_bits_llrs];
    start_shells(d_model, d_norms[d_tracks.steps], d_tracks.columns, state);
    for (int step = d_tracks.steps - 1; step >= 0; --step) {
        step_llrs(d_model,
                  d_forward[step],
                  state,
                  d_bit_priors[step],
                  d_priors[step],
                  d_tracks.columns,
                  found);
        d_tracks.scatter(found, stride, bits, step, llrs);
        d_tracks.scatter(found.from(bits), 1, 1, step, d_channel_norms.data());
        filter_shells(d_model,
                      state,
                      d_norms[step],
                      d_priors[step],
                      true,
                      d_tracks.columns,
                      state,
                      d_scratch[log_likelihoods][0]);
    }
}

} // namespace gr::gpsk
