// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/alamouti_qam.h"

#include "support/check.h"

#include <algorithm>
#include <cmath>

namespace gr::gpsk {
namespace {

constexpr int label_of_level(int level) { return level ^ (level >> 1); }

} // namespace

// Square QAM with spacing d has the mean power d^2 (order - 1) / 6, and z1 has 1/2.
alamouti_qam::alamouti_qam(int order, int tx_antennas)
    : d_antennas(checked_tx_antennas(tx_antennas, slots)),
      d_scale(std::sqrt(static_cast<double>(slots) / d_antennas)),
      d_level_bits(floor_log2(order) / 2),
      d_spacing(std::sqrt(3.0 / (order - 1))),
      d_amplitudes(1 << d_level_bits)
{
    const int levels = 1 << d_level_bits;
    for (int level = 0; level < levels; ++level)
        d_amplitudes[label_of_level(level)] = d_spacing * (level - (levels - 1) / 2.0);
}

std::array<std::complex<double>, 4> alamouti_qam::matrix(int index) const
{
    const auto part = [&](int place) {
        return d_amplitudes[(index >> (place * d_level_bits)) &
                            ((1 << d_level_bits) - 1)];
    };
    const std::complex<double> z1(part(3), part(2));
    const std::complex<double> z2(part(1), part(0));
    return { z1, z2, -std::conj(z2), std::conj(z1) };
}

void alamouti_qam::encode(const int32_t* indices,
                          int count,
                          sample* const* out,
                          int offset) const
{
    for (int i = 0; i < count; ++i) {
        const auto s = matrix(indices[i]);
        for (int m = 0; m < d_antennas; ++m)
            for (int slot = 0; slot < slots; ++slot)
                out[m][offset + i * slots + slot] = sample(d_scale * s[slot * slots + m]);
    }
}

int alamouti_qam::nearest_label(double amplitude) const
{
    const double levels = 1 << d_level_bits;
    const double place = amplitude / d_spacing + levels / 2;
    return label_of_level(place > 0 ? static_cast<int>(std::min(place, levels - 1)) : 0);
}

void alamouti_qam::decode(const sample* const* in,
                          int offset,
                          const sample* gains,
                          int rx_antennas,
                          int count,
                          int32_t* indices) const
{
    using complex = std::complex<double>;
    const int links = d_antennas * rx_antennas;
    for (int i = 0; i < count; ++i, gains += slots * links) {
        // The normal equations of y = a z1 + b z2, with two rows for each antenna.
        double aa = 0;
        double bb = 0;
        complex ab;
        complex ay;
        complex by;
        const auto add_row = [&](complex a, complex b, complex y) {
            aa += std::norm(a);
            bb += std::norm(b);
            ab += std::conj(a) * b;
            ay += std::conj(a) * y;
            by += std::conj(b) * y;
        };
        for (int n = 0; n < rx_antennas; ++n) {
            const auto gain = [&](int slot, int m) {
                return m < d_antennas ? gains[slot * links + m * rx_antennas + n] : 0;
            };
            const sample* const y = in[n] + offset + i * slots;
            add_row(gain(0, 0), gain(0, 1), y[0]);
            add_row(std::conj(gain(1, 1)), -std::conj(gain(1, 0)), std::conj(y[1]));
        }
        const double divisor = d_scale * (aa * bb - std::norm(ab));
        const complex z1 = (bb * ay - ab * by) / divisor;
        const complex z2 = (aa * by - std::conj(ab) * ay) / divisor;
        indices[i] = 0;
        for (const double part : { z1.real(), z1.imag(), z2.real(), z2.imag() })
            indices[i] = indices[i] << d_level_bits | nearest_label(part);
    }
}

} // namespace gr::gpsk
