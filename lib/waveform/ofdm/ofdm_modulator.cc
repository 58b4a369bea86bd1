// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/ofdm/ofdm_modulator.h"

#include <algorithm>
#include <cmath>

namespace gr::gpsk {
namespace {

constexpr float clip_level = 0.99F;
//! The clip level's power over an antenna's mean: 8.5 dB. Clipping a Gaussian signal at a
//! ratio r leaves the error exp(-r) - sqrt(pi r) erfc(sqrt r), which is 42 dB down.
constexpr double peak_to_mean = 7;

void clip(sample* samples, int count)
{
    const auto is_over = [](sample x) { return power_of(x) > clip_level * clip_level; };
    int any = 0; // a count, which the compiler can vectorise
    for (int i = 0; i < count; ++i)
        any += is_over(samples[i]) ? 1 : 0;
    for (int i = 0; any > 0 && i < count; ++i)
        if (is_over(samples[i]))
            samples[i] *= clip_level / std::abs(samples[i]);
}

} // namespace

ofdm_modulator::ofdm_modulator(int antennas, const ofdm_shape& shape)
    : d_shape(shape),
      d_gains(shape.phases),
      d_fft(shape.fft_size),
      d_chains(static_cast<size_t>(chains()) * antennas),
      d_symbol(antennas, shape.symbol_length() + shape.ramp())
{
    for (sample& gain : d_gains)
        gain *= static_cast<float>(std::sqrt(mean_power(0) / chains()));
    for (int i = 0; i < shape.ramp(); ++i)
        d_ramp.push_back(
            static_cast<float>(std::pow(std::sin(pi / 2 * (i + 0.5) / shape.ramp()), 2)));
    std::fill_n(d_fft.get_inbuf(), shape.fft_size, 0);
}

double ofdm_modulator::mean_power(double) const
{
    return antennas() * double{ clip_level } * clip_level / peak_to_mean;
}

// A silent symbol ends it, and carries its last through a receiver.
int64_t ofdm_modulator::burst_length(int slots) const
{
    return int64_t{ ofdm_shape::preamble_symbols + slots + 1 } * d_shape.symbol_length();
}

void ofdm_modulator::reserve(int slots) { d_slots.reserve(d_chains.size() * slots); }

void ofdm_modulator::start(int slots, double)
{
    d_slot_count = slots;
    d_slots.resize(d_chains.size() * slots);
    for (size_t i = 0; i < d_chains.size(); ++i)
        d_chains[i] = &d_slots[i * slots];
    for (int m = 0; m < antennas(); ++m)
        std::fill_n(d_symbol[m], d_symbol.length(), 0);
    d_length = burst_length(slots);
    d_position = 0;
}

void ofdm_modulator::load_subcarriers(int antenna, int symbol)
{
    sample* const bins = d_fft.get_inbuf();
    const int slot = symbol - ofdm_shape::preamble_symbols;
    const int count = chains();
    const int stride = antennas();
    if (slot < 0 || slot == d_slot_count) {
        for (int c = 0; c < count; ++c)
            bins[d_shape.bin(c)] = slot < 0 && d_shape.band(c) % stride == antenna
                                       ? ofdm_shape::cover[symbol] * d_gains[c]
                                       : 0;
        return;
    }
    for (int c = 0; c < count; ++c)
        bins[d_shape.bin(c)] = times(d_gains[c], d_chains[c * stride + antenna][slot]);
}

void ofdm_modulator::make_symbol(int antenna, int symbol)
{
    load_subcarriers(antenna, symbol);
    d_fft.execute();
    sample* const period = d_fft.get_outbuf();
    clip(period, d_shape.fft_size);
    sample* const to = d_symbol[antenna];
    sample* const tail = to + d_shape.symbol_length();
    std::copy_n(period + d_shape.fft_size - d_shape.prefix, d_shape.prefix, to);
    std::copy_n(period, d_shape.fft_size, to + d_shape.prefix);
    for (int i = 0; i < d_shape.ramp(); ++i) {
        to[i] = d_ramp[i] * to[i] + tail[i];
        tail[i] = (1 - d_ramp[i]) * period[i];
    }
}

int ofdm_modulator::read(sample* const* out, int64_t offset, int room)
{
    const int total = static_cast<int>(std::min<int64_t>(room, remaining()));
    for (int done = 0; done < total;) {
        const auto at = static_cast<int>(d_position % d_shape.symbol_length());
        const int count = std::min(total - done, d_shape.symbol_length() - at);
        for (int m = 0; m < antennas(); ++m) {
            if (at == 0)
                make_symbol(m, static_cast<int>(d_position / d_shape.symbol_length()));
            std::copy_n(d_symbol[m] + at, count, out[m] + offset + done);
        }
        done += count;
        d_position += count;
    }
    return total;
}

} // namespace gr::gpsk
