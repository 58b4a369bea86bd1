// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/iterative/reference_smoother.h"

#include "support/phasors.h"
#include "support/split.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <numeric>
#include <utility>

namespace gr::gpsk {
namespace {

// The channel's change in a block, over the noise. A filter remembers about one over its
// root: 10 blocks at first, and at most 18, past which a fixed channel gains under
// 0.05 dB.
constexpr float first_motion = 0.01F;
constexpr float least_motion = 0.003F;

} // namespace

reference_smoother::reference_smoother(int antennas, int chains)
    : d_model{ design::alamouti, antennas, 1, 0 },
      d_layout(chains, 1),
      d_phase(chains),
      d_phasors(4, std::max(chains, max_lanes)),
      d_backward(filter_rows(antennas * max_block_length), std::max(chains, max_lanes)),
      d_carried(d_backward),
      d_correlation(2 * max_coordinates, std::max(chains, max_lanes)),
      d_statistic(d_correlation),
      d_mean(d_statistic),
      d_llrs(floor_log2(max_code_size), std::max(chains, max_lanes)),
      d_sums(innovation_rows, std::max(chains, max_lanes))
{
}

void reference_smoother::start(const received_chains& chains,
                               const soft_detector& detector,
                               int codewords)
{
    d_detector = &detector;
    d_codewords = codewords;
    d_step_bits = 0;
    d_layout = track_layout(chains.chains(), codewords);
    d_model = { chains.shape(), chains.antennas(), 1, first_motion };
    d_is_first_round = true;
    d_has_new_phases = d_is_turned = false;
    if (has_common_phase())
        d_phase.start(d_layout.steps + 1, chains.block_length());
    d_carrier = d_carrier_change = 0;
    d_priors.reset(d_layout.steps, detector.groups().bits(), d_layout.width());
    d_forward.reset(d_layout.steps + 1, filter_rows(values()), d_layout.width());
    d_lists_per_step = d_layout.width() * detector.lists_per_codeword();
    d_lists.assign(d_layout.steps * d_lists_per_step, {});
    load_blocks(chains);
}

void reference_smoother::take_directions(const float* scales, int step_bits, float motion)
{
    d_step_bits = step_bits;
    d_model.motion = std::max(d_model.motion, motion);
    const int blocks = (d_layout.chain_steps + 1) * d_layout.chains;
    d_scales.reset(d_layout.steps + 1, 1, d_layout.width());
    for (int step = 0; step <= d_layout.steps; ++step)
        for (int column = 0; column < d_layout.width(); ++column) {
            const int number = d_layout.number(column, step);
            d_scales[step][0][column] = number < blocks ? scales[number] : 1;
        }
}

void reference_smoother::refine(const float* priors, float* llrs)
{
    if (std::exchange(d_has_new_phases, false))
        turn_blocks();
    run_forward(priors + d_step_bits);
    run_backward(llrs + d_step_bits);
    adapt();
    d_is_first_round = false;
}

void reference_smoother::load_blocks(const received_chains& chains)
{
    const int floats = 2 * chains.block_length();
    const int blocks = (d_layout.chain_steps + 1) * d_layout.chains;
    for (track_rows* const tracks : { &d_blocks, &d_turned })
        tracks->reset(d_layout.steps + 1, 2 * values(), d_layout.width());
    for (int step = 0; step <= d_layout.steps; ++step)
        for (int n = 0; n < d_model.antennas; ++n)
            transpose({ reinterpret_cast<const float*>(
                            chains.block(n, d_layout.number(0, step))),
                        floats * d_layout.spacing() },
                      d_layout.columns_below(blocks, step),
                      floats,
                      d_blocks[step].from(n * floats));
}

void reference_smoother::turn_blocks()
{
    const int length = block_length_of(d_model.shape);
    const bool is_pooled = has_common_phase();
    const rows phasors = rows_of(d_phasors);
    for (int column = 0; column < d_layout.columns(); ++column) {
        const int first_slot = d_layout.number(column, 0) / d_layout.chains * length;
        const sample items[] = {
            sample(phasor(-d_carrier * first_slot)),
            sample(phasor(-d_carrier - (is_pooled ? d_phase.carrier_of(column) : 0)))
        };
        for (int k = 0; k < 2; ++k) {
            phasors[2 * k][column] = items[k].real();
            phasors[2 * k + 1][column] = items[k].imag();
        }
    }
    for (int step = 0; step <= d_layout.steps; ++step)
        turn_block(d_model,
                   d_blocks[step],
                   is_pooled ? &d_phase.correction(step * length) : nullptr,
                   d_layout.columns(),
                   phasors,
                   d_turned[step]);
    d_is_turned = true;
}

//! Starts each track's filter at a step: from the state that the last round left `shift`
//! columns away, or else from its block alone.
void reference_smoother::begin(
    const_rows block, const_rows neighbours, int shift, int step, rows state)
{
    for (int column = 0; column < d_layout.columns(); ++column) {
        const int other = column + shift;
        const bool is_carried =
            !d_is_first_round && other >= 0 && other < d_layout.columns();
        const const_rows from =
            is_carried ? neighbours.from(0, other) : block.from(0, column);
        const int place = d_layout.number(column, step) / d_layout.chains;
        const sample turn(is_carried ? phasor(-d_carrier_change * (place + 0.5) *
                                              block_length_of(d_model.shape))
                                     : 1);
        for (int k = 0; k < values(); ++k) {
            const sample value = turn * sample(*from[2 * k], *from[2 * k + 1]);
            state[2 * k][column] = value.real();
            state[2 * k + 1][column] = value.imag();
        }
        for (int r = 2 * values(); r < filter_rows(values()); ++r)
            state[r][column] = is_carried ? *from[r] : noise_at(step, column);
    }
}

//! The log-likelihood's statistic between two references, one of this variance and the
//! other of that, as weigh_correlation() takes them.
const_rows reference_smoother::statistic(const_rows before,
                                         const_rows after,
                                         const float* variance,
                                         const float* other,
                                         float unit)
{
    const rows u = rows_of(d_correlation);
    const int columns = d_layout.columns();
    const int antenna_rows = 2 * block_length_of(d_model.shape);
    for (int n = 0; n < d_model.antennas; ++n)
        correlate_blocks(d_model.shape,
                         before.from(n * antenna_rows),
                         after.from(n * antenna_rows),
                         columns,
                         n == 0,
                         u);
    weigh_correlation(d_model, u, variance, other, unit, columns, rows_of(d_statistic));
    return rows_of(d_statistic);
}

void reference_smoother::run_forward(const float* priors)
{
    const int bits = d_detector->groups().bits();
    const int stride = d_step_bits + bits;
    const int columns = d_layout.columns();
    begin(block_at(0), d_forward[d_layout.steps], -d_layout.chains, 0, d_forward[0]);
    d_totals = {};
    for (int r = 0; r < innovation_rows; ++r)
        std::fill_n(d_sums.row(r), columns, 0);
    for (int step = 0; step < d_layout.steps; ++step) {
        const const_rows state = d_forward[step];
        const const_rows block = block_at(step + 1);
        transpose(
            { priors + d_layout.number(0, step) * stride, d_layout.spacing() * stride },
            d_layout.columns_below(d_codewords, step),
            bits,
            d_priors[step]);
        const int live = d_layout.columns_at(step);
        d_detector->mean(statistic(state,
                                   block,
                                   state[turn_variance_row(values())],
                                   scales_at(step + 1),
                                   d_model.noise),
                         d_priors[step],
                         live,
                         rows_of(d_mean),
                         lists_at(step));
        // The sums of a track that is past its chain's end must stay as they are.
        if (live < columns && step == d_layout.chain_steps % d_layout.steps)
            collect_sums(live, columns);
        filter_forward(d_model,
                       { state,
                         block,
                         rows_of(d_correlation),
                         rows_of(d_mean),
                         scales_at(step + 1) },
                       block_at(step),
                       live,
                       d_forward[step + 1],
                       rows_of(d_sums));
        if (has_common_phase())
            d_phase.observe(step + 1, rows_of(d_sums).from(slot_matches));
    }
    collect_sums(0, d_layout.columns_at(d_layout.steps - 1));
}

void reference_smoother::collect_sums(int first, int last)
{
    for (int r = 0; r < slot_matches; ++r)
        d_totals[r] =
            std::accumulate(d_sums.row(r) + first, d_sums.row(r) + last, d_totals[r]);
}

void reference_smoother::run_backward(float* llrs)
{
    const int bits = d_detector->groups().bits();
    const int stride = d_step_bits + bits;
    std::swap(d_backward, d_carried);
    const rows state = rows_of(d_backward);
    const float* const variance = state[turn_variance_row(values())];
    begin(block_at(d_layout.steps),
          rows_of(d_carried),
          d_layout.chains,
          d_layout.steps,
          state);
    for (int step = d_layout.steps - 1; step >= 0; --step) {
        const const_rows earlier = d_forward[step];
        const const_rows block = block_at(step);
        const int live = d_layout.columns_at(step);
        d_detector->extrinsic(
            statistic(earlier, state, variance, earlier[turn_variance_row(values())], 1),
            d_priors[step],
            live,
            rows_of(d_llrs),
            lists_at(step));
        d_detector->mean(
            statistic(block, state, variance, scales_at(step), d_model.noise),
            d_priors[step],
            live,
            rows_of(d_mean),
            lists_at(step));
        transpose(
            rows_of(d_llrs),
            bits,
            d_layout.columns_below(d_codewords, step),
            { llrs + d_layout.number(0, step) * stride, d_layout.spacing() * stride });
        filter_backward(
            d_model,
            { state, block, rows_of(d_correlation), rows_of(d_mean), scales_at(step) },
            live,
            state);
        // A track that is past its chain's end starts afresh at each block.
        for (int r = 0; live < d_layout.columns() && r < filter_rows(values()); ++r)
            for (int column = live; column < d_layout.columns(); ++column)
                state[r][column] =
                    r < 2 * values() ? block[r][column] : noise_at(step, column);
    }
}

// A filter of gain K that suits the channel has white innovations. If those of variance V
// correlate by r from step to step, the channel moves by 2 K r V more than was thought,
// and the noise is (1 - K - r) V: R. Mehra's method, for a random walk in noise.
void reference_smoother::adapt()
{
    const double steps = 1.0 * d_layout.chain_steps * d_layout.chains;
    // In complex values. The half is the norm, which a shell code's blocks have lost.
    const double unexplained =
        values() - coordinates_of(d_model.shape) + (d_step_bits > 0 ? 0 : 0.5);
    const double gain = d_totals[filter_gain] / steps;
    const double variance =
        unexplained > 0 ? d_totals[innovation_power] / steps / unexplained : 0;
    const double correlation =
        unexplained > 0
            ? d_totals[innovation_lagged] / (1 - gain) / d_totals[innovation_power]
            : 0;
    // A filter of gain K lags behind a steady turn by 1 / K steps.
    const double turn = std::atan2(d_totals[prediction_turn], d_totals[prediction_power]);
    d_carrier_change = 0;
    if (!std::isfinite(variance + correlation + turn))
        return;
    // What a new common phase takes out was no motion of the channel.
    d_has_new_phases =
        has_common_phase() && d_phase.update(rows_of(d_sums), gain, d_model.noise);
    const double motion_gain = d_has_new_phases && d_is_first_round ? 0 : 2 * gain;
    d_model.noise =
        static_cast<float>(std::max(1.0, (1 - gain - correlation) * variance));
    d_model.motion = std::clamp(
        static_cast<float>(d_model.motion + motion_gain * correlation * variance),
        least_motion * d_model.noise,
        d_model.noise);
    // A lag of less than half the reference's own phase noise does no harm.
    const double energy = d_totals[prediction_power] / steps;
    if (std::pow(2 * turn / gain, 2) * 2 * energy < gain * d_model.noise)
        return;
    d_carrier_change = turn / two_pi / block_length_of(d_model.shape);
    d_carrier += d_carrier_change;
    d_has_new_phases = true;
}

} // namespace gr::gpsk
