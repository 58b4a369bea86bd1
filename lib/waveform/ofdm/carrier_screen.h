// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/kept_fft.h"
#include "support/streams.h"
#include "waveform/ofdm/symbol_transform.h"


#include <vector>

namespace gr::gpsk {

/*!
 * Finds roughly where a preamble lies among many subcarriers, in a few transforms.
 *
 * A carrier offset of whole subcarriers shifts the spectrum. So one circular correlation
 * of its neighbours' products with the preamble's own tries every such offset at once.
 */
class carrier_screen
{
public:
    explicit carrier_screen(const ofdm_shape& shape);

    //! The likeliest carrier within `reach` of 0, in cycles per sample and to an eighth
    //! of a subcarrier. `symbols` has one window of the preamble for each antenna.
    double likeliest(const streams& symbols, bool is_swapped, double reach);

private:
    const sample* transform_products(const sample* bins);

    int d_size;
    symbol_transform d_transform;
    kept_fft d_fft;
    std::vector<sample> d_pattern; // the transform of the preamble's products
    std::vector<float> d_scores;
};

} // namespace gr::gpsk
