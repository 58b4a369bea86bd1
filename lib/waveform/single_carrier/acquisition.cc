// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/single_carrier/acquisition.h"

#include "support/phasors.h"
#include "waveform/single_carrier/preamble.h"
#include "waveform/single_carrier/pulse.h"

#include <boost/math/tools/minima.hpp>

#include <algorithm>
#include <array>
#include <cfloat>
#include <cmath>
#include <complex>
#include <numeric>

namespace gr::gpsk {
namespace {

using format::preamble_length;
using format::segment_count;
using format::segment_length;

constexpr int most_delays = 3; // on time, early and late
//! The pulse's truncation leaves more interference than this share of the signal.
constexpr double least_noise = 1e-7;

//! Takes each segment's mean off the despread symbols, and returns their energy.
double leave_residuals(sample* symbols, std::array<double, segment_count>& mean_powers)
{
    for (int s = 0; s < segment_count; ++s) {
        sample* const first = symbols + s * segment_length;
        const sample mean = std::accumulate(first, first + segment_length, sample()) /
                            float{ segment_length };
        std::for_each(
            first, first + segment_length, [mean](sample& value) { value -= mean; });
        mean_powers[s] = std::norm(std::complex<double>(mean));
    }
    return inner_product(symbols, symbols, preamble_length).real();
}

} // namespace

acquisition::acquisition(int rx_antennas, int tx_antennas, int sps)
    : d_tx_antennas(tx_antennas),
      d_sps(sps),
      d_filter(sps, format::pulse_reach, preamble_length),
      d_filtered(2 * most_delays, preamble_length),
      d_symbols(rx_antennas, most_delays * preamble_length),
      d_levels(rx_antennas),
      d_powers(rx_antennas),
      d_lags(rx_antennas, segment_length)
{
}

void acquisition::despread(const history& samples,
                           const synchronisation& sync,
                           double spacing)
{
    static const auto signs = [] {
        std::array<float, preamble_length> table{};
        for (int i = 0; i < preamble_length; ++i)
            table[i] = format::preamble_symbol(i);
        return table;
    }();
    const auto [whole, delay] = sync.first_symbol;
    const auto keep = [&](int item, sample* to) {
        const const_rows from = rows_of(d_filtered).from(2 * item);
        for (int i = 0; i < preamble_length; ++i)
            to[i] = { from[0][i] * signs[i], from[1][i] * signs[i] };
    };
    for (int n = 0; n < samples.antennas(); ++n) {
        d_filter.load(samples, n, whole, preamble_length, sync.carrier, whole);
        if (spacing == 0) {
            d_filter.values({ delay }, rows_of(d_filtered));
            keep(0, d_symbols[n]);
            continue;
        }
        d_filter.values({ delay - spacing * d_sps, delay, delay + spacing * d_sps },
                        rows_of(d_filtered));
        keep(1, d_symbols[n]);
        keep(0, d_symbols[n] + preamble_length);
        keep(2, d_symbols[n] + 2 * preamble_length);
    }
}

void acquisition::measure(const history& samples, const synchronisation& sync)
{
    despread(samples, sync, 0);
    find_levels();
}

void acquisition::find_levels()
{
    for (int n = 0; n < d_symbols.antennas(); ++n) {
        std::array<double, segment_count>& powers = d_powers[n];
        const double noise =
            leave_residuals(d_symbols[n], powers) / (preamble_length - segment_count);
        double signal = -noise / segment_length;
        for (int s = 0; s < segment_count; ++s) {
            // Some antennas may send one segment more.
            const auto turns =
                divide_up(segment_count - s % d_tx_antennas, d_tx_antennas);
            signal += powers[s] / static_cast<double>(turns * d_tx_antennas);
        }
        d_levels[n] = { std::max(signal, 0.0), std::max(noise, least_noise * signal) };
    }
}

//! One over the noise, and less for an antenna that hears little else.
double acquisition::weight(int antenna) const
{
    const auto [signal, noise] = d_levels[antenna];
    return signal > 0 ? signal / (signal + noise / segment_length) / noise : 0;
}

void acquisition::find_lags()
{
    for (int n = 0; n < d_symbols.antennas(); ++n) {
        // With the segments interleaved, a lag's products lie in one run.
        sample woven[preamble_length];
        for (int i = 0; i < preamble_length; ++i)
            woven[i] =
                d_symbols[n][i % segment_count * segment_length + i / segment_count];
        for (int lag = 1; lag < segment_length; ++lag)
            d_lags[n][lag] = sample(inner_product(woven + lag * segment_count,
                                                  woven,
                                                  preamble_length - lag * segment_count));
    }
}

// The segments' periodograms add up to the transform of their autocorrelations.
double acquisition::carrier_error() const
{
    std::array<std::complex<double>, segment_length> lags{};
    for (int n = 0; n < d_lags.antennas(); ++n)
        for (int lag = 1; lag < segment_length; ++lag)
            lags[lag] += weight(n) * std::complex<double>(d_lags[n][lag]);
    const auto shortfall = [&lags](double carrier) {
        const std::complex<double> turn = std::polar(1.0, -two_pi * carrier);
        std::complex<double> sum;
        for (int lag = segment_length - 1; lag > 0; --lag)
            sum = (sum + lags[lag]) * turn;
        return -sum.real();
    };
    constexpr double range = 0.04; // within the main lobe, and past the next carrier bin
    constexpr int bits = 20;       // of precision: far finer than the noise allows
    return boost::math::tools::brent_find_minima(shortfall, -range, range, bits).first;
}

// The vertex of a parabola through the three residuals, in spacings. The residual is zero
// at the true timing, whatever the preamble's own sidelobes are.
double acquisition::timing_error()
{
    std::array<double, most_delays> costs{};
    std::array<double, segment_count> powers{};
    for (int n = 0; n < d_symbols.antennas(); ++n) {
        costs[0] +=
            weight(n) * inner_product(d_symbols[n], d_symbols[n], preamble_length).real();
        for (int delay = 1; delay < most_delays; ++delay)
            costs[delay] +=
                weight(n) *
                leave_residuals(d_symbols[n] + delay * preamble_length, powers);
    }
    const auto [on_time, early, late] = costs;
    const double curvature = early - 2 * on_time + late;
    return curvature > 0 ? std::clamp((early - late) / (2 * curvature), -1.5, 1.5) : 0;
}

synchronisation acquisition::refine(const history& samples, const candidate& found)
{
    synchronisation sync{ found.first_symbol, found.carrier };
    // The delays are first as far apart as the search can be off, in symbols. Each closer
    // set has less bias from the pulse's shape.
    for (const double spacing : { 0.25, 0.1, 0.03 }) {
        despread(samples, sync, spacing);
        find_lags();
        find_levels();
        sync.carrier += carrier_error();
        sync.first_symbol = sync.first_symbol + timing_error() * spacing * d_sps;
    }
    return sync;
}

// The residuals are despread, so a path that is `lag` late leaves p(i) p(i - lag) in
// them. To one lag the others are as noise, which the noise level includes.
acquisition::echo_measures acquisition::echoes() const
{
    constexpr int earliest = -3;
    constexpr int latest = 8;
    static const auto patterns = [] {
        std::array<std::array<float, preamble_length>, latest - earliest + 1> table{};
        for (int lag = earliest; lag <= latest; ++lag)
            for (int i = std::max(lag, 0); i < preamble_length + std::min(lag, 0); ++i)
                table[lag - earliest][i] =
                    format::preamble_symbol(i) * format::preamble_symbol(i - lag);
        return table;
    }();
    // Powers are in units of each antenna's noise, weighted by its SNR.
    double direct = 0;
    double weights = 0;
    double squared_weights = 0;
    for (const antenna_levels& levels : d_levels) {
        const double weight = combining_weight(levels.snr());
        direct += weight * levels.snr();
        weights += weight;
        squared_weights += weight * weight;
    }
    const double deviation = std::sqrt(squared_weights / segment_count) / segment_length;
    // A small delay t leaves the pulse's slopes times t at the lags around it. With each
    // lag taken half a symbol nearer, their second moment is t^2.
    double moments[3] = {};
    for (int lag = earliest; lag <= latest; ++lag) {
        double power = -weights / segment_length;
        for (int n = 0; n < d_symbols.antennas() && lag != 0; ++n)
            for (int first = 0; first < preamble_length && d_levels[n].noise > 0;
                 first += segment_length) {
                sample sum;
                for (int i = first; i < first + segment_length; ++i)
                    sum += patterns[lag - earliest][i] * d_symbols[n][i];
                power += combining_weight(d_levels[n].snr()) *
                         power_of(sum / float{ segment_length }) /
                         (segment_count * d_levels[n].noise);
            }
        for (int k = 0; k < 3 && power > 5 * deviation; ++k)
            moments[k] += power * std::pow(lag - std::copysign(0.5, lag), k);
    }
    if (moments[0] == 0)
        return { 0, false };
    const double total = direct + moments[0];
    return { std::sqrt(
                 std::max(moments[2] / total - std::pow(moments[1] / total, 2), 0.0)),
             moments[0] > weights / 3 };
}

// A sum over correlated antennas varies as one over (tr C)^2 / tr C^2 independent ones.
// `dimensions` is the share of each one's degrees of freedom that its noise fills.
double acquisition::evidence_needed(double dimensions) const
{
    constexpr double freedom = preamble_length - segment_count;
    double live = 0;
    double squares = 0;
    for (int a = 0; a < d_symbols.antennas(); ++a) {
        if (d_levels[a].noise == 0)
            continue;
        ++live;
        for (int b = 0; b < a; ++b)
            if (d_levels[b].noise > 0)
                squares +=
                    2 * (std::norm(
                             inner_product(d_symbols[a], d_symbols[b], preamble_length) /
                             freedom) /
                             (d_levels[a].noise * d_levels[b].noise) -
                         1 / freedom);
    }
    if (live == 0)
        return HUGE_VAL;
    const double independent = dimensions * live * live / (live + std::max(squares, 0.0));
    return evidence_threshold(independent) * live / independent;
}

bool acquisition::is_significant(double evidence) const
{
    return evidence > evidence_needed(1);
}

// A real signal, such as BPSK, has half the degrees of freedom of noise. That shows in
// the circularity coefficient |sum r^2| / sum |r|^2, which is 1 for it.
bool acquisition::is_certain() const
{
    constexpr double chance = 2.0 / segment_length; // its mean square in noise
    double evidence = 0;
    double improper = 0; // the mean square beyond that, weighted by the evidence
    for (int n = 0; n < d_symbols.antennas(); ++n)
        for (int s = 0; s < segment_count; ++s) {
            const sample* const first = d_symbols[n] + s * segment_length;
            const double residual =
                inner_product(first, first, segment_length).real() + FLT_MIN;
            sample squares;
            for (int i = 0; i < segment_length; ++i)
                squares += times(first[i], first[i]);
            const double part = std::log1p(segment_length * d_powers[n][s] / residual);
            evidence += part;
            improper += part *
                        (power_of(squares / static_cast<float>(residual)) - chance) /
                        (1 - chance);
        }
    return evidence > 0 &&
           evidence / segment_count >
               evidence_needed(1 / (1 + std::clamp(improper / evidence, 0.0, 1.0)));
}

} // namespace gr::gpsk
