// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/ofdm/ofdm_acquisition.h"

#include "support/phasors.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <numeric>

namespace gr::gpsk {
namespace {

//! The neighbours' correlation that passes. A preamble reaches it from about -9 dB, and
//! the 44 pairs of another signal once in 2,000 tries.
constexpr double least_match = 0.42;
//! The transmitter's clipping leaves this share of the signal as noise, though not in the
//! preamble, whose repeats are clipped alike.
constexpr double clipping_noise = 1e-4;
//! A subcarrier's noise over the median at which it counts as a tone's. Seven degrees of
//! freedom reach it by chance once in a million.
constexpr double tone_ratio = 4;
//! The search measures the carrier up to half a cycle in a symbol. Within this, its noise
//! cannot take it for the next cycle.
constexpr double sure_cycles = 0.4;
//! With more cycles to each side, a carrier_screen is quicker than trying each.
constexpr int most_tried_cycles = 8;
//! It is less sensitive, which costs nothing with this many subcarriers.
constexpr int least_screened_size = 256;
//! No preamble matches this well at the wrong carrier, or with I and Q the wrong way
//! round.
constexpr double sure_match = 0.7;

} // namespace

ofdm_acquisition::ofdm_acquisition(int antennas,
                                   const ofdm_shape& shape,
                                   double max_carrier_offset)
    : d_shape(shape),
      d_most_cycles(static_cast<int>(
          std::ceil(max_carrier_offset * shape.symbol_length() - sure_cycles))),
      d_pairs(shape.subcarriers() - ofdm_shape::bands),
      d_transform(shape),
      d_folded(antennas, shape.fft_size),
      d_repeats(antennas, repeats * shape.subcarriers()),
      d_channel(antennas, shape.subcarriers()),
      d_sorted(shape.subcarriers())
{
    if (d_most_cycles > most_tried_cycles && shape.fft_size >= least_screened_size)
        d_screen.emplace(shape);
    d_lock.levels.resize(antennas);
    d_lock.noise.resize(static_cast<size_t>(antennas) * shape.subcarriers());
}

const ofdm_lock* ofdm_acquisition::acquire(const history& samples,
                                           const repetition& found)
{
    d_lock.first_sample = found.first_sample;
    d_lock.carrier = found.carrier;
    if (!find_carrier_and_timing(samples))
        return nullptr;
    read_repeats(samples);
    align_repeats();
    measure_levels();
    measure_delay_spread();
    // Phase noise makes the repeats differ too, but leaves the channel flat.
    d_lock.has_echoes = d_lock.has_echoes && d_lock.delay_spread > d_shape.prefix / 16.0;
    d_lock.is_certain = is_certain();
    return &d_lock;
}

// Only our own phases make the channel smooth from one subcarrier to the next.
bool ofdm_acquisition::is_certain() const
{
    constexpr double least_pairs = 10; // by chance, once in 20,000
    for (int n = 0; n < d_channel.antennas(); ++n)
        if (neighbours(d_channel[n]).agreeing() > least_pairs)
            return true;
    return false;
}

ofdm_acquisition::neighbour_sums ofdm_acquisition::neighbours(const sample* channel) const
{
    neighbour_sums sums;
    for (int band = 0, first = 0; band < ofdm_shape::bands; ++band) {
        const auto end = static_cast<int>(
            divide_up((band + 1) * d_shape.subcarriers(), ofdm_shape::bands));
        for (int c = first + 1; c < end; ++c) {
            const sample product = times(channel[c], std::conj(channel[c - 1]));
            sums.product += product;
            sums.product_power += double{ product.real() } * product.real() +
                                  double{ product.imag() } * product.imag();
            sums.power += (power_of(channel[c]) + power_of(channel[c - 1])) / 2;
        }
        first = end;
    }
    return sums;
}

//! They are scaled down by the FFT's size, so that no power overflows.
void ofdm_acquisition::read_subcarriers(const sample* window, sample factor, sample* to)
{
    const sample* const bins = d_transform(window);
    factor /= static_cast<float>(d_shape.fft_size);
    const int half = d_shape.subcarriers() / 2;
    for (const int first : { 0, half }) { // the bins of each half lie in a run
        const sample* const run = bins + d_shape.bin(first);
        const sample* const phases = &d_shape.phases[first];
        for (int c = 0; c < half; ++c)
            to[first + c] = times(times(run[c], std::conj(phases[c])), factor);
    }
}

//! What takes a repeat's sign off it, and the carrier's turn since the first.
sample ofdm_acquisition::repeat_factor(int r) const
{
    return ofdm_shape::cover[r] *
           sample(phasor(-d_lock.carrier * r * d_shape.symbol_length()));
}

// The search's carrier is right but for whole cycles in a symbol, which leave the repeats
// in phase. So they are added up once, and each number of cycles is tried on the sum.
void ofdm_acquisition::fold(const history& samples)
{
    for (int n = 0; n < samples.antennas(); ++n)
        std::fill_n(d_folded[n], d_shape.fft_size, 0);
    for (int r = 0; r < repeats; ++r) {
        const sample factor = repeat_factor(r) * (1.0F / repeats);
        for (int n = 0; n < samples.antennas(); ++n) {
            sample* const sum = d_folded[n];
            const sample* const from = samples.at(n, d_lock.window(d_shape, r));
            for (int i = 0, size = d_shape.fft_size; i < size; ++i)
                sum[i] += times(from[i], factor);
        }
    }
}

ofdm_acquisition::reading ofdm_acquisition::best_reading(bool is_swapped)
{
    const double length = d_shape.symbol_length();
    const double searched = is_swapped ? -d_lock.carrier : d_lock.carrier;
    int likeliest = 0;
    if (d_screen) {
        const double rough =
            d_screen->likeliest(d_folded, is_swapped, (d_most_cycles + 1) / length);
        likeliest = static_cast<int>(std::lround((rough - searched) * length));
    }
    reading best;
    const int tries = 2 * (d_screen ? 1 : d_most_cycles) + 1;
    for (int i = 0; i < tries && std::abs(best.match) < sure_match; ++i) {
        const int cycles = likeliest + (i % 2 == 0 ? i / 2 : -(i + 1) / 2);
        const double carrier = searched + cycles / length;
        d_transform.set_carrier(carrier, is_swapped);
        // Each antenna counts by how well it matches, so that a dead or jammed one takes
        // nothing away.
        std::complex<double> sum;
        double weights = DBL_MIN;
        for (int n = 0; n < d_folded.antennas(); ++n) {
            read_subcarriers(d_folded[n], 1, d_channel[n]);
            const neighbour_sums sums = neighbours(d_channel[n]);
            const std::complex<double> match = sums.product / (sums.power + DBL_MIN);
            sum += sums.agreeing() * match;
            weights += sums.agreeing();
        }
        if (std::abs(sum) / weights > std::abs(best.match))
            best = { carrier, is_swapped, sum / weights };
    }
    return best;
}

bool ofdm_acquisition::find_carrier_and_timing(const history& samples)
{
    fold(samples);
    reading best = best_reading(false);
    if (std::abs(best.match) < sure_match)
        if (const reading other = best_reading(true);
            std::abs(other.match) > std::abs(best.match))
            best = other;
    d_lock.carrier = best.carrier;
    d_lock.is_swapped = best.is_swapped;
    d_lock.first_sample = d_lock.window(d_shape, 0) - d_shape.prefix -
                          std::lround(std::arg(best.match) / two_pi * d_shape.fft_size);
    return std::abs(best.match) > least_match;
}

void ofdm_acquisition::read_repeats(const history& samples)
{
    d_transform.set_carrier(d_lock.carrier, d_lock.is_swapped);
    for (int r = 0; r < repeats; ++r) {
        const sample factor = repeat_factor(r);
        for (int n = 0; n < samples.antennas(); ++n)
            read_subcarriers(
                samples.at(n, d_lock.window(d_shape, r)), factor, repeat(n, r));
    }
    measure_levels();
}

// Each subcarrier counts against its own noise, so that a tone does not set the phase.
std::complex<double> ofdm_acquisition::match_with_others(int antenna, int r)
{
    const int count = d_shape.subcarriers();
    const double* const noise = &d_lock.noise[static_cast<size_t>(antenna) * count];
    const double usual = d_lock.levels[antenna].noise;
    const sample* const y = repeat(antenna, r);
    sample* const others = d_folded[antenna];
    for (int c = 0; c < count; ++c)
        others[c] = (d_channel[antenna][c] - y[c] * (1.0F / repeats)) *
                    static_cast<float>(usual / noise[c]);
    return inner_product(y, others, count) / usual;
}

// The repeats' phases lie on a line whose slope is the residual carrier. What is left of
// them is phase noise, which must not count as noise on the subcarriers.
void ofdm_acquisition::align_repeats()
{
    const int count = d_shape.subcarriers();
    constexpr double middle = (repeats - 1) / 2.0;
    double moment = 0;
    sample backs[repeats];
    for (int r = 0; r < repeats; ++r) {
        std::complex<double> match;
        for (int n = 0; n < d_repeats.antennas(); ++n)
            if (const antenna_levels& levels = d_lock.levels[n]; levels.noise > 0)
                match += combining_weight(levels.snr()) * match_with_others(n, r);
        // The mean of the other seven repeats lies a seventh further off.
        const double turns = std::arg(match) / two_pi * (repeats - 1) / repeats;
        moment += (r - middle) * turns;
        backs[r] = sample(phasor(-turns));
    }
    for (int r = 0; r < repeats; ++r)
        for (int n = 0; n < d_repeats.antennas(); ++n)
            std::transform(repeat(n, r),
                           repeat(n, r) + count,
                           repeat(n, r),
                           [back = backs[r]](sample y) { return times(y, back); });
    d_lock.carrier +=
        moment / (repeats * (repeats * repeats - 1) / 12.0) / d_shape.symbol_length();
}

// An echo beyond the prefix adds a part of the symbol before, and so differs between the
// repeats that follow a change of sign and those that do not. Likewise one before it.
void ofdm_acquisition::measure_levels()
{
    const int count = d_shape.subcarriers();
    const double gain = std::pow(d_shape.fft_size, 2); // see read_subcarriers()
    double steady = 0; // the mean square difference of repeats whose neighbours are alike
    double changing = 0;
    for (int n = 0; n < d_repeats.antennas(); ++n) {
        double* const noise = &d_lock.noise[static_cast<size_t>(n) * count];
        const sample* const y = repeat(n, 0);
        sample* const channel = d_channel[n];
        std::fill_n(channel, count, 0);
        std::fill(d_sorted.begin(), d_sorted.end(), 0);
        for (int r = 0; r < repeats; ++r)
            for (int c = 0; c < count; ++c)
                channel[c] += y[r * count + c] * (1.0F / repeats);
        for (int r = 0; r < repeats; ++r)
            for (int c = 0; c < count; ++c)
                d_sorted[c] += power_of(y[r * count + c] - channel[c]);
        double signal = 0;
        double alike = 0;
        for (int c = 0; c < count; ++c) {
            noise[c] = d_sorted[c] * (gain / (repeats - 1));
            signal += power_of(channel[c]);
            alike += power_of(y[count + c] - y[2 * count + c]) +
                     power_of(y[3 * count + c] - y[6 * count + c]);
        }
        signal *= gain / count;
        alike *= gain / (4 * count);
        std::nth_element(d_sorted.begin(), d_sorted.begin() + count / 2, d_sorted.end());
        const double limit = tone_ratio * d_sorted[count / 2] * (gain / (repeats - 1));
        double mean = 0;
        for (int c = 0; c < count; ++c)
            mean += std::min(noise[c], limit);
        mean /= count;
        signal = std::max(signal - mean / repeats, 0.0);
        const antenna_levels& levels =
            d_lock.levels[n] = { signal, std::max(mean, clipping_noise * signal) };
        if (levels.noise > 0) {
            steady += combining_weight(levels.snr()) *
                      std::max(alike, clipping_noise * signal) / levels.noise;
            changing += combining_weight(levels.snr()) *
                        std::accumulate(noise, noise + count, 0.0) / count / levels.noise;
        }
        for (int c = 0; c < count; ++c)
            noise[c] = noise[c] > limit ? std::max(noise[c], levels.noise) : levels.noise;
    }
    d_lock.has_echoes = changing > 2 * steady;
}

// Neighbours of a channel of rms delay spread t correlate by exp(-(2 pi t / N)^2 / 2).
void ofdm_acquisition::measure_delay_spread()
{
    const double gain = std::pow(d_shape.fft_size, 2);
    neighbour_sums total;
    for (int n = 0; n < d_channel.antennas(); ++n)
        if (const antenna_levels& levels = d_lock.levels[n]; levels.noise > 0) {
            const neighbour_sums sums = neighbours(d_channel[n]);
            const double weight = combining_weight(levels.snr()) / levels.noise;
            total.product += weight * gain * sums.product;
            total.power +=
                weight * (gain * sums.power - d_pairs * levels.noise / repeats);
        }
    const double correlation =
        total.power > 0 ? std::clamp(std::abs(total.product) / total.power, 1e-3, 1.0)
                        : 1;
    d_lock.delay_spread =
        d_shape.fft_size / two_pi * std::sqrt(2 * std::log(1 / correlation));
}

} // namespace gr::gpsk
