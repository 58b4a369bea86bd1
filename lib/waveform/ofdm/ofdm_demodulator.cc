// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/ofdm/ofdm_demodulator.h"

#include "support/phasors.h"

#include <algorithm>
#include <cmath>
#include <complex>

namespace gr::gpsk {
namespace {

constexpr int symbols_per_read = 8;

//! Turns and scales some bins, adds their powers to `energies`, and deals them out.
void scale_run(const sample* __restrict bins,
               sample turn,
               const float* __restrict scales,
               int count,
               float* __restrict energies,
               sample* __restrict out,
               int64_t stride)
{
    for (int c = 0; c < count; ++c) {
        const sample y = scales[c] * times(bins[c], turn);
        out[c * stride] = y;
        energies[c] += power_of(y);
    }
}

} // namespace

ofdm_demodulator::ofdm_demodulator(int antennas, const ofdm_shape& shape)
    : d_shape(shape),
      d_transform(shape),
      d_slots(antennas * shape.subcarriers(), symbols_per_read)
{
    d_state.scales.resize(d_slots.antennas());
    d_state.energies.resize(d_slots.antennas());
    d_report.snr_db.resize(antennas);
    d_report.subcarrier_snr_db.resize(shape.subcarriers());
}

void ofdm_demodulator::start(const ofdm_lock& lock)
{
    d_state.lock = lock;
    d_transform.set_carrier(lock.carrier, lock.is_swapped);
    for (size_t i = 0; i < d_state.scales.size(); ++i) {
        const double weight =
            combining_weight(lock.levels[i / d_shape.subcarriers()].snr());
        d_state.scales[i] =
            weight > 0 ? static_cast<float>(std::sqrt(weight / lock.noise[i])) : 0;
    }
    rewind();
}

sample_range ofdm_demodulator::preamble() const
{
    return { d_state.lock.first_sample,
             d_state.lock.first_sample + d_shape.preamble_length() };
}

// The powers are the slots', as the preamble has only one antenna on each subcarrier.
const burst_report& ofdm_demodulator::report()
{
    const int count = d_shape.subcarriers();
    const int antennas = static_cast<int>(d_state.lock.levels.size());
    const auto snr_of = [&](int n, int c) {
        const double weight = combining_weight(d_state.lock.levels[n].snr());
        const int slots = d_state.symbol - ofdm_shape::preamble_symbols;
        return weight > 0 && slots > 0
                   ? d_state.energies[n * count + c] / (weight * slots) - 1
                   : 0;
    };
    for (int n = 0; n < antennas; ++n) {
        double sum = 0;
        for (int c = 0; c < count; ++c)
            sum += snr_of(n, c);
        d_report.snr_db[n] = reported_db(sum / count);
    }
    for (int c = 0; c < count; ++c) {
        double sum = 0;
        for (int n = 0; n < antennas; ++n)
            sum += snr_of(n, c);
        d_report.subcarrier_snr_db[c] = reported_db(sum / antennas);
    }
    d_report.sample_offset = d_state.lock.first_sample;
    d_report.carrier_offset = std::remainder(d_state.lock.carrier, 1);
    d_report.is_swapped = d_state.lock.is_swapped;
    d_report.delay_spread = d_state.lock.delay_spread;
    return d_report;
}

void ofdm_demodulator::rewind()
{
    d_state.symbol = ofdm_shape::preamble_symbols;
    std::fill(d_state.energies.begin(), d_state.energies.end(), 0);
}

int64_t ofdm_demodulator::position() const
{
    return d_state.lock.first_sample +
           int64_t{ d_state.symbol } * d_shape.symbol_length();
}

void ofdm_demodulator::resume(const std::any& bookmark)
{
    d_state = std::any_cast<const state&>(bookmark);
    d_transform.set_carrier(d_state.lock.carrier, d_state.lock.is_swapped);
}

int ofdm_demodulator::most_slots() const { return symbols_per_read; }

int64_t ofdm_demodulator::end_of(int slots) const
{
    return d_state.lock.window(d_shape, d_state.symbol + slots - 1) + d_shape.fft_size;
}

const streams& ofdm_demodulator::read(const history& samples, int slots)
{
    const int count = d_shape.subcarriers();
    const int antennas = samples.antennas();
    const int64_t stride = antennas * d_slots.length(); // from one chain to the next
    const double turns = -d_state.lock.carrier * d_shape.symbol_length(); // in a symbol
    const std::complex<double> step = phasor(turns);
    std::complex<double> back = phasor(turns * d_state.symbol);
    for (int slot = 0; slot < slots; ++slot, ++d_state.symbol, back *= step)
        for (int n = 0; n < antennas; ++n) {
            const sample* const bins =
                d_transform(samples.at(n, d_state.lock.window(d_shape, d_state.symbol)));
            for (const int first : { 0, count / 2 }) // the bins of each half lie in a run
                scale_run(bins + d_shape.bin(first),
                          sample(back),
                          &d_state.scales[n * count + first],
                          count / 2,
                          &d_state.energies[n * count + first],
                          d_slots[first * antennas + n] + slot,
                          stride);
        }
    return d_slots;
}

} // namespace gr::gpsk
