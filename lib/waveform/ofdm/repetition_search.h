// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/history.h"
#include "waveform/ofdm/shape.h"

#include <array>
#include <complex>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::gpsk {

//! A likely OFDM preamble, to about an eighth of a symbol.
struct repetition {
    int64_t first_sample = 0;
    //! The carrier offset in cycles per sample, but for whole cycles in each symbol.
    double carrier = 0;
    double evidence = 0;
};

/*!
 * Finds preambles by their repeats, after Schmidl and Cox, with a constant false-alarm
 * rate.
 *
 * Each antenna's samples are multiplied by those a symbol later, and added up with the
 * signs that the preamble has. No echo or carrier offset changes that sum's size. Each
 * symbol's part of it is scaled by the deviation that it would have in noise, so no level
 * matters, nor a change of level. Its square is the antenna's evidence. Of the places
 * that pass within a preamble of each other, the best is taken.
 */
class repetition_search
{
public:
    repetition_search(int antennas, const ofdm_shape& shape);

    //! Forgets all it has seen, and goes on from this sample.
    void restart(int64_t offset);
    std::optional<repetition> next(const history& samples);

private:
    static constexpr int parts_per_symbol = 4;
    static constexpr int products = ofdm_shape::preamble_symbols - 1;
    static constexpr int span = parts_per_symbol * products;
    static constexpr int kept_parts = 32;

    struct product_sum {
        std::complex<double> sum;
        double variance;
    };
    //! One antenna's latest parts of symbols, by their numbers modulo kept_parts.
    struct antenna_sums {
        std::array<double, kept_parts> energies;
        std::array<product_sum, kept_parts> parts;
        //! From each part on, scaled to unit variance.
        std::array<std::complex<double>, kept_parts> symbols;
    };

    int64_t edge(int64_t part) const
    {
        return d_origin + part * d_symbol_length / parts_per_symbol;
    }
    void add_part(const history& samples);
    void judge(int64_t first_part);

    int d_symbol_length;
    double d_threshold;
    std::vector<antenna_sums> d_sums;
    int64_t d_origin = 0;
    int64_t d_parts = 0; // those whose products are known
    std::optional<repetition> d_best;
};

} // namespace gr::gpsk
