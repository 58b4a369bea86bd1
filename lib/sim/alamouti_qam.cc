// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/alamouti_qam.h"

#include "support/check.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::gpsk {
namespace {

constexpr int most_level_bits = 5;
//! Keeps the LLRs of a channel without noise finite.
constexpr double least_variance = 1e-12;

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

qam_estimate alamouti_qam::detect(const sample* const* in,
                                  int offset,
                                  const sample* gains,
                                  int rx_antennas,
                                  double variance) const
{
    using complex = std::complex<double>;
    const int links = d_antennas * rx_antennas;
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
        const sample* const y = in[n] + offset;
        add_row(gain(0, 0), gain(0, 1), y[0]);
        add_row(std::conj(gain(1, 1)), -std::conj(gain(1, 0)), std::conj(y[1]));
    }
    const double divisor = d_scale * (aa * bb - std::norm(ab));
    const double noise = variance / (d_scale * divisor);
    return { { (bb * ay - ab * by) / divisor, (aa * by - std::conj(ab) * ay) / divisor },
             { noise * bb, noise * aa } };
}

int32_t alamouti_qam::nearest(const qam_estimate& found) const
{
    int32_t index = 0;
    for (const std::complex<double> z : found.symbols)
        for (const double part : { z.real(), z.imag() })
            index = index << d_level_bits | nearest_label(part);
    return index;
}

void alamouti_qam::write_llrs(const qam_estimate& found, float* llrs) const
{
    for (int k = 0; k < slots; ++k)
        for (const double part : { found.symbols[k].real(), found.symbols[k].imag() }) {
            write_axis_llrs(part, std::max(found.variances[k], least_variance), llrs);
            llrs += d_level_bits;
        }
}

void alamouti_qam::write_axis_llrs(double amplitude, double variance, float* llrs) const
{
    if (!std::isfinite(amplitude)) { // gains of zero say nothing
        std::fill_n(llrs, d_level_bits, 0.0F);
        return;
    }
    const auto distance = [&](int label) {
        return std::norm(amplitude - d_amplitudes[label]);
    };
    const double least = distance(nearest_label(amplitude));
    constexpr double tiny = std::numeric_limits<double>::min();
    std::array<std::array<double, 2>, most_level_bits> sums{}; // by bit and its value
    for (int label = 0; label < 1 << d_level_bits; ++label) {
        const double likelihood = std::exp((least - distance(label)) / variance);
        for (int bit = 0; bit < d_level_bits; ++bit)
            sums[bit][label >> (d_level_bits - 1 - bit) & 1] += likelihood;
    }
    for (int bit = 0; bit < d_level_bits; ++bit)
        llrs[bit] = static_cast<float>(std::log(sums[bit][1] + tiny) -
                                       std::log(sums[bit][0] + tiny));
}

} // namespace gr::gpsk
