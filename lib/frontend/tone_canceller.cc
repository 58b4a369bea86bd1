// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/tone_canceller.h"

#include "support/phasors.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::gpsk {
namespace {

// How far a steady tone's amplitude and its drift wander in a tile, as variances against
// its power. With a packet as strong as the tone they leave distortion 40 dB down.
constexpr double amplitude_wander = 1e-7;
constexpr double drift_wander = 2e-11;
//! A tone this close to zero, in variances of its estimate, has gone.
constexpr double least_significance = 4;

//! The log-likelihood ratio at which tones count as stopped. Steady ones reach it in
//! fewer than one tile of e^12.
constexpr double stop_evidence = 12;

std::complex<double> mean_product(const sample* a, const sample* b, int count)
{
    sample sum;
    volk_32fc_x2_dot_prod_32fc(&sum, a, b, count);
    return std::complex<double>(sum) / static_cast<double>(count);
}

void subtract_wave(sample* samples,
                   const sample* wave,
                   std::complex<double> amplitude,
                   int count)
{
    add_conjugate(wave, sample(-amplitude), count, samples);
}

} // namespace

tone_canceller::tone_canceller(int tile_length, int oversampling)
    : d_tile_length(tile_length),
      d_oversampling(oversampling),
      d_ones(tile_length, 1),
      d_stopped(tiles_per_window * tile_length),
      d_trial{}
{
    d_trial.wave = d_ones;
    d_tones.fill(d_trial);
}

void tone_canceller::draw_wave(tone& t) const
{
    rotate(d_ones.data(), d_tile_length, 0, -t.frequency, t.wave.data());
}

void tone_canceller::hold(sample constant)
{
    d_count = constant == sample() ? 0 : 1;
    tone& dc = d_tones[0];
    dc.frequency = dc.covariance = dc.drift_variance = 0;
    dc.amplitude = constant;
    dc.variance = amplitude_wander * std::norm(dc.amplitude);
    dc.has_stopped = false;
    dc.wave = d_ones;
}

void tone_canceller::clean(sample* samples, int at, int count) const
{
    for (int i = 0; i < d_count; ++i)
        subtract_wave(samples, &d_tones[i].wave[at], d_tones[i].amplitude, count);
}

//! The variance of a tile's mean, if the power of these samples is all in a packet's
//! band.
double tone_canceller::tile_variance(const sample* samples, int count) const
{
    return inner_product(samples, samples, count).real() / count * d_oversampling /
           d_tile_length;
}

//! Sets each tone's `error` and `has_stopped` from a tile, which began so many tiles
//! before the one that `amplitude` is for. Tones that stop together pool their evidence.
void tone_canceller::measure(const sample* cleaned, double variance, int tiles_ago)
{
    double evidence = 0;
    for (int i = 0; i < d_count; ++i) {
        tone& t = d_tones[i];
        t.error = mean_product(cleaned, t.wave.data(), d_tile_length);
        const std::complex<double> present =
            t.amplitude * phasor(-t.frequency * tiles_ago * d_tile_length) + t.error;
        const double gain_from_release = std::norm(t.error) - std::norm(present);
        t.has_stopped = gain_from_release > 0;
        evidence += std::max(gain_from_release, 0.0);
    }
    for (int i = 0; i < d_count; ++i)
        d_tones[i].has_stopped &= evidence > stop_evidence * variance;
}

void tone_canceller::learn(tone& t, double variance) const
{
    const double gain = t.variance / (t.variance + variance);
    const double drift_gain = t.covariance / (t.variance + variance);
    const double turns = drift_gain * std::arg(1.0 + t.error / t.amplitude) / two_pi;
    t.frequency += turns / d_tile_length;
    t.amplitude =
        (t.amplitude + gain * t.error) * phasor(-turns / 2); // it was the centre's
    t.drift_variance -= drift_gain * t.covariance;
    t.covariance *= 1 - gain;
    t.variance *= 1 - gain;
}

void tone_canceller::end_tile(const sample* cleaned)
{
    const double variance =
        d_count > 0 && cleaned ? tile_variance(cleaned, d_tile_length) : 0;
    if (variance > 0)
        measure(cleaned, variance, 0);
    for (int i = d_count - 1; i >= 0; --i) {
        tone& t = d_tones[i];
        if (variance > 0 && !t.has_stopped)
            learn(t, variance);
        const double power = std::norm(t.amplitude);
        if (!(power > least_significance * t.variance)) {
            std::swap(t, d_tones[--d_count]);
            continue;
        }
        t.amplitude *= phasor(t.frequency * d_tile_length);
        t.variance += 2 * t.covariance + t.drift_variance + amplitude_wander * power;
        t.covariance += t.drift_variance;
        t.drift_variance += drift_wander * power;
        draw_wave(t);
    }
}

void tone_canceller::subtract(const line& l, sample* window, int length)
{
    d_trial.frequency = l.frequency;
    draw_wave(d_trial);
    for (int at = 0; at < length; at += d_tile_length)
        subtract_wave(window + at,
                      d_trial.wave.data(),
                      l.amplitude * phasor(l.frequency * (at - length)),
                      d_tile_length);
}

//! Takes the strongest line out of a window.
std::optional<tone_canceller::line> tone_canceller::extract(tone_finder& finder,
                                                            sample* window)
{
    const std::optional<double> frequency = finder.strongest(window);
    if (!frequency)
        return std::nullopt;
    const int length = finder.window_length();
    d_trial.frequency = *frequency;
    draw_wave(d_trial);
    line found{ *frequency, 0 };
    for (int at = 0; at < length; at += d_tile_length)
        found.amplitude += mean_product(window + at, d_trial.wave.data(), d_tile_length) *
                           phasor(*frequency * (length - at));
    found.amplitude *= static_cast<double>(d_tile_length) / length;
    subtract(found, window, length);
    return found;
}

void tone_canceller::adopt(double frequency,
                           std::complex<double> amplitude,
                           double variance,
                           int length)
{
    const auto end = d_tones.begin() + d_count;
    auto place = std::find_if(d_tones.begin(), end, [&](const tone& t) {
        return std::abs(std::remainder(t.frequency - frequency, 1)) * length < 2; // bins
    });
    if (place != end) { // a known tone has changed, and this is the difference
        const double share =
            std::abs(amplitude) / (std::abs(amplitude) + std::abs(place->amplitude));
        frequency = place->frequency +
                    share * share * std::remainder(frequency - place->frequency, 1);
        variance += std::norm(amplitude) * std::min(share, 0.1) * (1 - share);
        amplitude += place->amplitude;
    } else if (end != d_tones.end()) {
        ++d_count;
    } else {
        place = std::min_element(d_tones.begin(), end, [](const tone& a, const tone& b) {
            return std::norm(a.amplitude) < std::norm(b.amplitude);
        });
        if (std::norm(amplitude) < std::norm(place->amplitude))
            return;
    }
    // The covariance of a straight line through the window's four tiles, at the next.
    place->frequency = frequency;
    place->amplitude = amplitude;
    place->variance = 1.5 * variance;
    place->covariance = 0.5 * variance;
    place->drift_variance = 0.2 * variance;
    draw_wave(*place);
}

bool tone_canceller::acquire(tone_finder& finder, sample* window)
{
    const int length = finder.window_length();
    std::array<line, most_tones> found;
    size_t count = 0;
    while (count < found.size()) {
        const std::optional<line> next = extract(finder, window);
        if (!next)
            break;
        found[count++] = *next;
        // Close lines bias each other, so measure each again without the others.
        constexpr size_t rounds = 3;
        for (size_t i = 0; count > 1 && i < rounds * count; ++i) {
            line& l = found[i % count];
            subtract({ l.frequency, -l.amplitude }, window, length);
            l = extract(finder, window).value_or(line{ l.frequency, 0 });
        }
    }
    for (size_t i = 0; i < count; ++i)
        if (found[i].amplitude != 0.0)
            adopt(found[i].frequency,
                  found[i].amplitude,
                  tile_variance(window, length),
                  length);
    if (count == 0)
        return false;
    const sample* const last_tile = window + length - d_tile_length;
    measure(last_tile, tile_variance(last_tile, d_tile_length), 1);
    return true;
}

bool tone_canceller::has_stopped_tones() const
{
    return std::any_of(d_tones.begin(), d_tones.begin() + d_count, [](const tone& t) {
        return t.has_stopped;
    });
}

// They stopped at the place from which adding them back takes away the most energy.
int tone_canceller::release(sample* window)
{
    const int length = static_cast<int>(d_stopped.size());
    if (!has_stopped_tones())
        return length;
    std::fill(d_stopped.begin(), d_stopped.end(), 0);
    for (int i = d_count - 1; i >= 0; --i)
        if (tone& t = d_tones[i]; t.has_stopped) {
            subtract({ t.frequency, -t.amplitude }, d_stopped.data(), length);
            std::swap(t, d_tones[--d_count]);
        }
    int place = length;
    double saved = 0;
    double most_saved = 0;
    for (int i = length - 1; i >= 0; --i) {
        saved += double{ std::norm(window[i]) } - std::norm(window[i] + d_stopped[i]);
        if (saved > most_saved) {
            most_saved = saved;
            place = i;
        }
    }
    for (int i = place; i < length; ++i)
        window[i] += d_stopped[i];
    return place;
}

} // namespace gr::gpsk
