// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/single_carrier/symbol_tracker.h"

#include <volk/volk.h>

namespace gr::gpsk {
namespace {

// Power goes as 1 - b/4 + (b/4) cos(2 pi t) at a timing error t, for the roll-off b. So
// Re(conj(y) y') has this slope, and its noise has these variances for each symbol.
constexpr double detector_slope = format::roll_off / 8 * two_pi * two_pi;
constexpr double signal_by_noise = detector_slope / 2;
constexpr double noise_by_noise = 0.22;
//! Without noise the terms cancel in pairs, but for those at a stretch's two ends.
constexpr double edge_variance = 0.6;

//! The preamble's timing variance times its SNR summed over the antennas, by Cramer-Rao.
constexpr double preamble_variance = 1 / (2 * 3.5 * format::preamble_length);
constexpr double clock_spread = 60e-6;
constexpr double clock_wander = 1e-16; // variance for each symbol

double dot(const_rows a, const_rows b, int count)
{
    float parts[2];
    for (int r = 0; r < 2; ++r)
        volk_32f_x2_dot_prod_32f(&parts[r], a[r], b[r], count);
    return double{ parts[0] } + parts[1];
}

} // namespace

symbol_tracker::symbol_tracker(int antennas, int sps)
    : d_sps(sps),
      d_filter(sps, format::pulse_reach, stretch_length),
      d_filtered(4, stretch_length),
      d_symbols(antennas, stretch_length),
      d_levels(antennas)
{
}

void symbol_tracker::start(const synchronisation& sync,
                           const std::vector<antenna_levels>& levels,
                           bool exact)
{
    d_levels = levels;
    d_origin = sync.first_symbol.whole;
    d_carrier = sync.carrier;
    d_clock_offset = sync.clock_offset;
    d_exact = exact;
    double snr = 0.1;
    for (const auto [signal, noise] : levels)
        snr += noise > 0 ? signal / noise : 0;
    d_timing_variance = preamble_variance / snr;
    d_covariance = 0;
    d_clock_variance = clock_spread * clock_spread;
    // The preamble gave the timing at its centre.
    constexpr double half = format::preamble_length / 2.0;
    d_next = sync.first_symbol + half * d_sps * (1 + d_clock_offset);
    advance(half);
}

int64_t symbol_tracker::end_of(int count) const
{
    return d_next.whole + count * d_sps + d_filter.look_ahead();
}

void symbol_tracker::advance(double symbols)
{
    d_next = d_next + symbols * d_sps * (1 + d_clock_offset);
    d_timing_variance += symbols * (2 * d_covariance + symbols * d_clock_variance);
    d_covariance += symbols * d_clock_variance;
    d_clock_variance += symbols * clock_wander;
}

void symbol_tracker::correct(double error, double variance)
{
    const double timing_gain = d_timing_variance / (d_timing_variance + variance);
    const double clock_gain = d_covariance / (d_timing_variance + variance);
    // Interference can give any error, but a real one lies within a few deviations.
    const double limit = std::min(0.5, 4 * std::sqrt(d_timing_variance + variance));
    error = std::clamp(error, -limit, limit);
    d_next = d_next + timing_gain * error * d_sps;
    d_clock_offset += clock_gain * error;
    d_clock_variance -= clock_gain * d_covariance;
    d_covariance *= 1 - timing_gain;
    d_timing_variance *= 1 - timing_gain;
}

const streams& symbol_tracker::read(const history& samples, int count)
{
    const rows values = rows_of(d_filtered);
    const rows slopes = values.from(2);
    const double delay = d_next.fraction + count / 2.0 * d_sps * d_clock_offset;
    double detected = 0; // these three are in units of each antenna's noise
    double slope = 0;
    double variance = 0;
    for (int n = 0; n < samples.antennas(); ++n) {
        auto& [signal, noise] = d_levels[n];
        if (noise == 0) {
            std::fill_n(d_symbols[n], count, 0);
            continue;
        }
        d_filter.load(samples, n, d_next.whole, count, d_carrier, d_origin);
        d_filter.values(delay, values);
        d_filter.slopes(delay, slopes);
        const double power = std::min(dot(values, values, count) / count, 1e12 * noise);
        signal +=
            count / (2.0 * stretch_length) * (std::max(power - noise, 0.0) - signal);

        const double snr = signal / noise;
        const double trust = 2 * snr / (1 + 2 * snr);
        detected += trust * dot(values, slopes, count) / noise;
        slope += trust * detector_slope * snr * count;
        variance += trust * trust * count * (signal_by_noise * snr + noise_by_noise);

        const auto scale = static_cast<float>(std::sqrt(trust / noise));
        for (int i = 0; i < count; ++i)
            d_symbols[n][i] = { scale * values[0][i], scale * values[1][i] };
    }
    advance(count / 2.0);
    if (!d_exact && slope > 0 && std::isfinite(detected))
        correct(detected / slope,
                variance / (slope * slope) +
                    edge_variance / std::pow(detector_slope * count, 2));
    advance(count / 2.0);
    return d_symbols;
}

} // namespace gr::gpsk
