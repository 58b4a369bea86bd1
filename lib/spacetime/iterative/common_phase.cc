// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/iterative/common_phase.h"

#include "spacetime/iterative/reference_filter.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <complex>
#include <numeric>

namespace gr::gpsk {

namespace {

//! In four parts, which the compiler can keep in a vector.
float sum_of(const float* values, int count)
{
    float parts[4] = {};
    int i = 0;
    for (; i + 4 <= count; i += 4)
        for (int k = 0; k < 4; ++k)
            parts[k] += values[i + k];
    return std::accumulate(
        values + i, values + count, parts[0] + parts[1] + parts[2] + parts[3]);
}

} // namespace

void common_phase::start(int blocks, int block_length)
{
    d_block_length = block_length;
    d_slope = 0;
    d_matches.assign(static_cast<size_t>(blocks) * block_length, 0);
    d_corrections.assign(d_matches.size(), 1);
}

void common_phase::observe(int block, const_rows matches)
{
    for (int t = 0; t < d_block_length; ++t)
        d_matches[block * d_block_length + t] = { sum_of(matches[2 * t], d_chains),
                                                  sum_of(matches[2 * t + 1], d_chains) };
}

bool common_phase::update(const_rows sums, double gain, double noise)
{
    const bool has_new_slope = update_slope(sums, gain, noise);
    return update_phases(gain, noise) || has_new_slope;
}

// A line through the chains' own turns, each weighted by its power.
bool common_phase::update_slope(const_rows sums, double gain, double noise)
{
    double power = DBL_MIN;
    double centre = 0;
    for (int c = 0; c < d_chains; ++c) {
        power += std::max(sums[prediction_power][c], 0.0F);
        centre += std::max(sums[prediction_power][c], 0.0F) * position(c);
    }
    double moment = 0;
    double spread = DBL_MIN;
    for (int c = 0; c < d_chains; ++c) {
        const double offset = position(c) - centre / power;
        moment += offset * sums[prediction_turn][c];
        spread += offset * offset * std::max(sums[prediction_power][c], 0.0F);
    }
    // Its variance is gain^2 noise / (2 spread). It must stand out by two deviations.
    const double slope = moment / spread;
    if (!(slope * slope * spread > 2 * gain * gain * noise))
        return false;
    d_slope += slope / two_pi / d_block_length;
    return true;
}

// A match shows a slot's phase less that which the filters have taken up, and they take
// up `gain` of each block's. `belief` is the Wiener gain: the share of the phases'
// variance that is not noise.
bool common_phase::update_phases(double gain, double noise)
{
    const auto first = d_matches.begin() + d_block_length; // a reference has no match
    const auto count = static_cast<double>(d_matches.end() - first);
    const std::complex<double> mean =
        std::accumulate(first,
                        d_matches.end(),
                        std::complex<double>(),
                        [](std::complex<double> sum, sample match) {
                            return sum + std::complex<double>(match);
                        }) /
        count;
    const auto phase_of = [&](sample match) {
        return std::arg(std::complex<double>(match) * std::conj(mean));
    };
    double variance = 0;
    for (auto match = first; match != d_matches.end(); ++match)
        variance += std::pow(phase_of(*match), 2) / count;
    const double belief = 1 - noise * (1 + gain) / (2 * std::abs(mean)) / variance;
    if (!(belief > 0.3)) // the variance of a few dozen slots is itself that unsure
        return false;
    double taken_up = 0;
    for (size_t block = d_block_length; block < d_matches.size();
         block += d_block_length) {
        double sum = 0;
        for (size_t slot = block; slot < block + d_block_length; ++slot) {
            const double phase = belief * phase_of(d_matches[slot]);
            d_corrections[slot] *= sample(std::polar(1.0, -(taken_up + phase)));
            sum += phase;
        }
        taken_up += gain * sum / d_block_length;
    }
    return true;
}

} // namespace gr::gpsk
