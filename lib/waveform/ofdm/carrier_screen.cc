// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/ofdm/carrier_screen.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <complex>

namespace gr::gpsk {

carrier_screen::carrier_screen(const ofdm_shape& shape)
    : d_size(shape.fft_size),
      d_transform(shape),
      d_fft(borrow_fft(d_size)),
      d_pattern(d_size),
      d_scores(d_size)
{
    for (int c = 0; c < shape.subcarriers(); ++c)
        d_pattern[shape.bin(c)] = shape.phases[c];
    std::copy_n(transform_products(d_pattern.data()), d_size, d_pattern.begin());
}

//! The products have unit magnitude, so that neither a level nor a tone counts.
const sample* carrier_screen::transform_products(const sample* bins)
{
    sample* const products = d_fft->get_inbuf();
    const float shrink = 1 / static_cast<float>(d_size); // or a power could overflow
    sample before;
    for (int k = -1; k < d_size; ++k) {
        const sample bin = shrink * bins[k < 0 ? d_size - 1 : k];
        const sample unit = bin / std::sqrt(power_of(bin) + FLT_MIN);
        if (k >= 0)
            products[k] = times(unit, std::conj(before));
        before = unit;
    }
    d_fft->execute();
    return d_fft->get_outbuf();
}

double carrier_screen::likeliest(const streams& symbols, bool is_swapped, double reach)
{
    double best = 0;
    float best_score = 0;
    for (const double fraction : { 0.0, 0.25, 0.5, 0.75 }) {
        d_transform.set_carrier(fraction / d_size, is_swapped);
        std::fill(d_scores.begin(), d_scores.end(), 0);
        for (int n = 0; n < symbols.antennas(); ++n) {
            const sample* const heard = transform_products(d_transform(symbols[n]));
            for (int k = 0; k < d_size; ++k)
                d_fft->get_inbuf()[k] = times(d_pattern[k], std::conj(heard[k]));
            d_fft->execute(); // of a conjugate, and so as good as the inverse
            for (int shift = 0; shift < d_size; ++shift)
                d_scores[shift] += power_of(d_fft->get_outbuf()[shift]);
        }
        for (int shift = 0; shift < d_size; ++shift) {
            const double carrier =
                (fraction + (shift < d_size / 2 ? shift : shift - d_size)) / d_size;
            if (d_scores[shift] > best_score && std::abs(carrier) <= reach) {
                best_score = d_scores[shift];
                best = carrier;
            }
        }
    }
    return best;
}

} // namespace gr::gpsk
