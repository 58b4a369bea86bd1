// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/tone_canceller.h"

#include "frontend/sample_scan.h"
#include "support/phasors.h"
#include "support/products.h"

#include <volk/volk.h>

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <numeric>
#include <utility>

namespace gr::gpsk {
namespace {

// How far a steady tone's amplitude and its drift wander in a tile, as variances against
// its power. With a packet as strong as the tone they leave distortion 40 dB down.
constexpr double amplitude_wander = 1e-7;
constexpr double drift_wander = 2e-11;
//! A tone this close to zero, in variances of its estimate, has gone.
constexpr double least_significance = 4;

//! The log-likelihood ratios at which tones are doubted, and count as stopped.
constexpr double doubt_evidence = 4;
constexpr double stop_evidence = 18;
//! PSK, unlike noise, can cancel a tone for a few symbols by chance. So no chunk's ratio
//! counts for more than this, and a stop takes 17 symbols to show. A guard has over 20.
constexpr float most_ratio = 3;
//! A doubt starts only at a chunk in which a stopped tone outweighs the rest, and is near
//! the last tile's level. A weaker one must not keep a burst's end from its reader.
constexpr float harmful_ratio = 2;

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
      d_chunk_length(tile_length / chunks_per_tile),
      d_oversampling(oversampling),
      d_doubt_odds(
          static_cast<float>(std::exp(doubt_evidence * oversampling / d_chunk_length))),
      d_stop_odds(
          static_cast<float>(std::exp(stop_evidence * oversampling / d_chunk_length))),
      d_ones(tile_length, 1),
      d_tile(tile_length),
      d_scratch(tiles_per_window * tile_length),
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
    dc.wave = d_ones;
    d_odds.fill(1);
    d_is_in_doubt = false;
}

void tone_canceller::clean(sample* samples, int at, int count)
{
    if (d_count == 0)
        return;
    for (int i = 0; i < d_count; ++i)
        subtract_wave(samples, &d_tones[i].wave[at], d_tones[i].amplitude, count);
    std::copy_n(samples, count, &d_tile[at]);
    // A doubt starts after the chunk that raises it, as part of that may have left.
    const int first = at / d_chunk_length;
    const int end = (at + count) / d_chunk_length;
    compare(d_tile.data(), 0, first, end);
    const int none = at + count;
    int doubted_from = d_is_in_doubt ? at - d_doubted : none;
    for (int chunk = first; chunk < end; ++chunk) {
        const bool is_loud =
            weigh(chunk) > harmful_ratio && d_energies[chunk] > d_usual_energy / 2;
        d_is_in_doubt = (d_is_in_doubt || is_loud) && has_odds_over(d_doubt_odds);
        doubted_from =
            d_is_in_doubt ? std::min(doubted_from, (chunk + 1) * d_chunk_length) : none;
    }
    d_doubted = none - doubted_from;
}

//! The variance of a tile's mean, if the power of these samples is all in a packet's
//! band.
double tone_canceller::tile_variance(const sample* samples, int count) const
{
    return inner_product(samples, samples, count).real() / count * d_oversampling /
           d_tile_length;
}

//! Sets d_ratios for some chunks of a tile: each one's energy, over what it would be with
//! a set of tones left in. The tile began so many tiles before the amplitudes' own.
void tone_canceller::compare(const sample* cleaned, int tiles_ago, int first, int end)
{
    const int at = first * d_chunk_length;
    const int count = (end - first) * d_chunk_length;
    chunk_energies(cleaned + at, d_chunk_length, end - first, d_energies.data() + first);
    std::copy_n(cleaned + at, count, d_scratch.begin());
    for (int step = 1; step < sets() && count > 0; ++step) {
        const int set = step ^ step >> 1; // in Gray's order, one tone changes at a time
        const int i = floor_log2(step & -step);
        const tone& t = d_tones[i];
        subtract_wave(d_scratch.data(),
                      &t.wave[at],
                      ((set >> i & 1) != 0 ? -t.amplitude : t.amplitude) *
                          phasor(-t.frequency * tiles_ago * d_tile_length),
                      count);
        by_chunk& ratios = d_ratios[set];
        chunk_energies(d_scratch.data(), d_chunk_length, end - first, &ratios[first]);
        for (int k = first; k < end; ++k)
            ratios[k] = (d_energies[k] + FLT_MIN) / (ratios[k] + FLT_MIN);
    }
}

// Page's CUSUM test. For a chunk of n symbols at an unknown level, the likelihood ratio
// is its ratio of energies to the power n, so d_odds are the n-th roots of the odds. They
// have a ceiling, so that a tone that has just started soon outweighs its absence.
float tone_canceller::weigh(int chunk)
{
    float greatest = 0;
    for (int set = 1; set < sets(); ++set) {
        const float ratio = std::min(d_ratios[set][chunk], most_ratio);
        d_odds[set] = std::clamp(d_odds[set] * ratio, 1.0F, d_stop_odds * d_stop_odds);
        greatest = std::max(greatest, ratio);
    }
    return greatest;
}

void tone_canceller::keep_usual_energy()
{
    d_usual_energy =
        std::accumulate(d_energies.begin(), d_energies.end(), 0.0F) / chunks_per_tile;
}

void tone_canceller::weigh_window(const sample* window)
{
    d_odds.fill(1);
    d_is_in_doubt = false;
    for (int tile = 0; tile < tiles_per_window; ++tile) {
        compare(
            window + tile * d_tile_length, tiles_per_window - tile, 0, chunks_per_tile);
        for (int chunk = 0; chunk < chunks_per_tile; ++chunk)
            weigh(chunk);
    }
    keep_usual_energy();
}

//! The last tone takes this one's place, in the sets too.
void tone_canceller::drop(int index)
{
    std::swap(d_tones[index], d_tones[--d_count]);
    for (int set = 1; set < sets(); ++set)
        if ((set >> index & 1) != 0)
            d_odds[set] = d_odds[set - (1 << index) + sets()];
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
        (t.amplitude + gain * error) * phasor(-turns / 2); // it was the centre's
    t.drift_variance -= drift_gain * t.covariance;
    t.covariance *= 1 - gain;
    t.variance *= 1 - gain;
}

void tone_canceller::end_tile(const sample* cleaned)
{
    keep_usual_energy();
    const double variance = d_count > 0 && cleaned && !has_stopped_tones()
                                ? tile_variance(cleaned, d_tile_length)
                                : 0;
    for (int i = d_count - 1; i >= 0; --i) {
        tone& t = d_tones[i];
        if (variance > 0)
            learn(t, cleaned, variance);
        const double power = std::norm(t.amplitude);
        if (!(power > least_significance * t.variance)) {
            drop(i);
            continue;
        }
        t.amplitude *= phasor(t.frequency * d_tile_length);
        t.variance += 2 * t.covariance + t.drift_variance + amplitude_wander * power;
        t.covariance += t.drift_variance;
        t.drift_variance += drift_wander * power;
        draw_wave(t);
    }
    d_is_in_doubt = d_is_in_doubt && has_odds_over(d_doubt_odds);
    d_doubted = std::min(d_doubted, window_length() - d_tile_length);
}

void tone_canceller::subtract(const line& l, sample* window)
{
    const int length = window_length();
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
    const int length = window_length();
    d_trial.frequency = *frequency;
    draw_wave(d_trial);
    line found{ *frequency, 0 };
    for (int at = 0; at < length; at += d_tile_length)
        found.amplitude += mean_product(window + at, d_trial.wave.data(), d_tile_length) *
                           phasor(*frequency * (length - at));
    found.amplitude *= static_cast<double>(d_tile_length) / length;
    subtract(found, window);
    return found;
}

void tone_canceller::adopt(double frequency,
                           std::complex<double> amplitude,
                           double variance)
{
    const int length = window_length();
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
            subtract({ l.frequency, -l.amplitude }, window);
            l = extract(finder, window).value_or(line{ l.frequency, 0 });
        }
    }
    for (size_t i = 0; i < count; ++i)
        if (found[i].amplitude != 0.0)
            adopt(found[i].frequency,
                  found[i].amplitude,
                  tile_variance(window, window_length()));
    if (count == 0)
        return false;
    weigh_window(window);
    return true;
}

bool tone_canceller::has_odds_over(float limit) const
{
    return std::any_of(d_odds.begin() + 1, d_odds.begin() + sets(), [limit](float odds) {
        return odds > limit;
    });
}

//! The set of tones, and the chunk of the window from which on they are missing.
std::pair<int, int> tone_canceller::likeliest_stop(const sample* window)
{
    std::pair best(sets() - 1, 0);
    double most_evidence = -HUGE_VAL;
    by_set<double> evidence{};
    for (int tile = tiles_per_window - 1; tile >= 0; --tile) {
        compare(
            window + tile * d_tile_length, tiles_per_window - tile, 0, chunks_per_tile);
        for (int set = 1; set < sets(); ++set)
            for (int k = chunks_per_tile - 1; k >= 0; --k) {
                evidence[set] += std::log(std::clamp(d_ratios[set][k], FLT_MIN, FLT_MAX));
                if (evidence[set] > most_evidence) {
                    most_evidence = evidence[set];
                    best = { set, tile * chunks_per_tile + k };
                }
            }
    }
    return best;
}

//! Drops a set of tones that stopped near the start of a chunk, and adds them back from
//! the sample at which that takes away the most energy.
void tone_canceller::restore(int set, int chunk, sample* window)
{
    std::fill(d_scratch.begin(), d_scratch.end(), 0);
    for (int i = d_count - 1; i >= 0; --i)
        if ((set >> i & 1) != 0) {
            subtract({ d_tones[i].frequency, -d_tones[i].amplitude }, d_scratch.data());
            drop(i);
        }
    int place = (chunk + 1) * d_chunk_length;
    double saved = 0;
    double most_saved = 0;
    for (int i = place - 1; i >= std::max(chunk - 1, 0) * d_chunk_length; --i) {
        saved += double{ std::norm(window[i]) } - std::norm(window[i] + d_scratch[i]);
        if (saved > most_saved) {
            most_saved = saved;
            place = i;
        }
    }
    for (int i = place; i < window_length(); ++i)
        window[i] += d_scratch[i];
}

void tone_canceller::release(sample* window)
{
    while (has_stopped_tones()) {
        const auto [set, chunk] = likeliest_stop(window);
        restore(set, chunk, window);
        weigh_window(window);
    }
}

} // namespace gr::gpsk
