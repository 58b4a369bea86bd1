// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/single_carrier/level_watch.h"

#include "frontend/sample_scan.h"
#include "support/phasors.h"

#include <algorithm>
#include <cmath>

namespace gr::gpsk {
namespace {

constexpr int silent_symbols = 7; // a pulse reaches 8, and its main lobe 1
constexpr int measured_symbols = 128;
constexpr int batch_chunks = 256;
//! A window that cuts two 2x2 blocks still has a whole one, and so half its power. The
//! floor lies this share of the signal below the level.
constexpr double fall = 0.65;
//! A second burst of the same power reaches this in every other window.
constexpr float ceiling = 2;
//! By which the floor must lie above the noise.
constexpr double least_deviations = 4;

} // namespace

// A chunk is about a symbol, and the silence holds a window wherever it starts.
level_watch::level_watch(int antennas, int sps)
    : d_chunk_length(std::max(sps / 4, 1) * 4),
      d_window_chunks(silent_symbols * sps / d_chunk_length - 1),
      d_measured_length(measured_symbols * sps),
      d_weights(antennas),
      d_energies(batch_chunks + d_window_chunks),
      d_levels(d_energies)
{
}

// An antenna counts by the share of its power that is signal.
bool level_watch::start(const history& samples,
                        sample_range payload,
                        const std::vector<antenna_levels>& levels)
{
    const int window_length = d_window_chunks * d_chunk_length;
    double shares = 0;
    double signal = 0;
    double noise_variance = 0;
    for (int n = 0; n < samples.antennas(); ++n) {
        const sample* const header = samples.at(n, payload.first);
        const double power =
            inner_product(header, header, d_measured_length).real() / d_measured_length;
        const double share = power > 0 ? std::min(levels[n].signal / power, 1.0) : 0;
        d_weights[n] = share > 0 ? static_cast<float>(share / power / window_length) : 0;
        shares += share;
        signal += share * share;
        noise_variance += std::pow(share * (1 - share), 2) / window_length;
    }
    d_level = static_cast<float>(shares);
    d_floor = static_cast<float>(shares - fall * signal);
    d_watched = payload.first + window_length;
    d_end = payload.end;
    return (1 - fall) * signal > least_deviations * std::sqrt(noise_variance);
}

bool level_watch::finds_change(const history& samples, int64_t first)
{
    d_watched = std::max(d_watched, first);
    const int earlier = d_window_chunks - 1;
    while (true) {
        const auto count = static_cast<int>(std::min<int64_t>(
            (std::min(samples.end(), d_end) - d_watched) / d_chunk_length, batch_chunks));
        if (count <= 0)
            return false;
        std::fill(d_levels.begin(), d_levels.end(), 0);
        for (int n = 0; n < samples.antennas(); ++n) {
            chunk_energies(samples.at(n, d_watched - int64_t{ earlier } * d_chunk_length),
                           d_chunk_length,
                           earlier + count,
                           d_energies.data());
            for (int k = 0; k < d_window_chunks; ++k)
                for (int i = 0; i < count; ++i)
                    d_levels[i] += d_weights[n] * d_energies[i + k];
        }
        const auto end = d_levels.begin() + count;
        const auto change = std::find_if_not(d_levels.begin(), end, [this](float level) {
            return level > d_floor && level < ceiling * d_level;
        });
        d_watched +=
            (change == end ? count : change + 1 - d_levels.begin()) * d_chunk_length;
        if (change != end)
            return true;
    }
}

} // namespace gr::gpsk
