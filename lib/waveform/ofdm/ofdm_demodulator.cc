// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/ofdm/ofdm_demodulator.h"

#include "support/phasors.h"

#include <algorithm>
#include <cmath>

namespace gr::gpsk {
namespace {

constexpr int symbols_per_read = 8;

} // namespace

ofdm_demodulator::ofdm_demodulator(int antennas, const ofdm_shape& shape)
    : d_shape(shape),
      d_transform(shape),
      d_scales(static_cast<size_t>(antennas) * shape.subcarriers()),
      d_energies(d_scales),
      d_slots(antennas * shape.subcarriers(), symbols_per_read)
{
    d_lock.levels.resize(antennas);
    d_lock.noise.resize(d_scales.size());
    d_report.snr_db.resize(antennas);
    d_report.subcarrier_snr_db.resize(shape.subcarriers());
}

void ofdm_demodulator::start(const ofdm_lock& lock)
{
    d_lock = lock;
    d_transform.set_carrier(lock.carrier);
    for (size_t i = 0; i < d_scales.size(); ++i) {
        const double weight =
            combining_weight(lock.levels[i / d_shape.subcarriers()].snr());
        d_scales[i] =
            weight > 0 ? static_cast<float>(std::sqrt(weight / lock.noise[i])) : 0;
    }
    rewind();
}

sample_range ofdm_demodulator::preamble() const
{
    return { d_lock.first_sample, d_lock.first_sample + d_shape.preamble_length() };
}

// The powers are the slots', as the preamble has only one antenna on each subcarrier.
const burst_report& ofdm_demodulator::report()
{
    const int count = d_shape.subcarriers();
    const int antennas = static_cast<int>(d_lock.levels.size());
    const auto snr_of = [&](int n, int c) {
        const double weight = combining_weight(d_lock.levels[n].snr());
        const int slots = d_symbol - ofdm_shape::preamble_symbols;
        return weight > 0 && slots > 0 ? d_energies[n * count + c] / (weight * slots) - 1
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
    d_report.sample_offset = d_lock.first_sample;
    d_report.carrier_offset = std::remainder(d_lock.carrier, 1);
    d_report.delay_spread = d_lock.delay_spread;
    return d_report;
}

void ofdm_demodulator::rewind()
{
    d_symbol = ofdm_shape::preamble_symbols;
    std::fill(d_energies.begin(), d_energies.end(), 0);
}

int64_t ofdm_demodulator::position() const
{
    return d_lock.first_sample + int64_t{ d_symbol } * d_shape.symbol_length();
}

int ofdm_demodulator::most_slots() const { return symbols_per_read; }

int64_t ofdm_demodulator::end_of(int slots) const
{
    return d_lock.window(d_shape, d_symbol + slots - 1) + d_shape.fft_size;
}

const streams& ofdm_demodulator::read(const history& samples, int slots)
{
    const int count = d_shape.subcarriers();
    const int antennas = samples.antennas();
    for (int slot = 0; slot < slots; ++slot, ++d_symbol) {
        const sample back(phasor(-d_lock.carrier * d_symbol * d_shape.symbol_length()));
        for (int n = 0; n < antennas; ++n) {
            const sample* const bins =
                d_transform(samples.at(n, d_lock.window(d_shape, d_symbol)));
            const float* const scales = &d_scales[n * count];
            float* const energies = &d_energies[n * count];
            for (int c = 0; c < count; ++c) {
                const sample y = times(bins[d_shape.bin(c)], scales[c] * back);
                d_slots[c * antennas + n][slot] = y;
                energies[c] += power_of(y);
            }
        }
    }
    return d_slots;
}

} // namespace gr::gpsk
