// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/tone_canceller.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::gpsk {
namespace {

// How far a steady tone's amplitude and its drift wander in a tile, as variances against
// its power. With a packet as strong as the tone they leave distortion 40 dB down.
constexpr double amplitude_wander = 1e-7;
constexpr double drift_wander = 2e-11;
//! A tone this close to zero, in variances of its estimate, has gone.
constexpr double least_significance = 4;

std::complex<double> turned(double turns) { return std::polar(1.0, two_pi * turns); }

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
    volk_32fc_x2_s32fc_multiply_conjugate_add_32fc(
        samples, samples, wave, sample(-amplitude), count);
}

} // namespace

tone_canceller::tone_canceller(int tile_length, int sps)
    : d_tile_length(tile_length), d_sps(sps), d_ones(tile_length, 1), d_trial{ 0, 0,
                                                                               0, 0,
                                                                               0, d_ones }
{
    d_tones.fill(d_trial);
}

void tone_canceller::draw_wave(tone& t) const
{
    sample phase = 1;
    volk_32fc_s32fc_x2_rotator_32fc(t.wave.data(),
                                    d_ones.data(),
                                    sample(turned(-t.frequency)),
                                    &phase,
                                    d_tile_length);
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
    sample energy;
    volk_32fc_x2_conjugate_dot_prod_32fc(&energy, samples, samples, count);
    return double{ energy.real() } / count * d_sps / d_tile_length;
}

void tone_canceller::learn(tone& t, const sample* cleaned, double variance) const
{
    const std::complex<double> error =
        mean_product(cleaned, t.wave.data(), d_tile_length);
    const double gain = t.variance / (t.variance + variance);
    const double drift_gain = t.covariance / (t.variance + variance);
    const double turns = drift_gain * std::arg(1.0 + error / t.amplitude) / two_pi;
    t.frequency += turns / d_tile_length;
    t.amplitude =
        (t.amplitude + gain * error) * turned(-turns / 2); // it was the centre's
    t.drift_variance -= drift_gain * t.covariance;
    t.covariance *= 1 - gain;
    t.variance *= 1 - gain;
}

void tone_canceller::end_tile(const sample* cleaned)
{
    const double variance =
        d_count > 0 && cleaned ? tile_variance(cleaned, d_tile_length) : 0;
    for (int i = d_count - 1; i >= 0; --i) {
        tone& t = d_tones[i];
        if (variance > 0)
            learn(t, cleaned, variance);
        const double power = std::norm(t.amplitude);
        if (!(power > least_significance * t.variance)) {
            std::swap(t, d_tones[--d_count]);
            continue;
        }
        t.amplitude *= turned(t.frequency * d_tile_length);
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
                      l.amplitude * turned(l.frequency * (at - length)),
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
                           turned(*frequency * (length - at));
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
    return count > 0;
}

} // namespace gr::gpsk
