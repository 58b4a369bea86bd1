// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/history.h"
#include "waveform/ofdm/lagged_sums.h"
#include "waveform/ofdm/shape.h"

#include <array>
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
    static constexpr int batch = 128; // parts

    //! For each part of a batch, after the `span` parts before it.
    template <typename T>
    using by_part = std::array<T, span + batch>;
    struct antenna_sums {
        by_part<lagged_sum> parts;
        //! The products of the symbol that ends with the part, scaled to unit variance.
        by_part<sample> symbols;
        //! Their signed sum over the preamble that ends with it.
        std::array<sample, batch> totals;
    };

    int64_t edge(int64_t part) const
    {
        return d_origin + part * d_symbol_length / parts_per_symbol;
    }
    bool fill(const history& samples);
    void add_antenna(antenna_sums& s, const sample* first, const int* edges);
    repetition repetition_at(int part) const;

    int d_symbol_length;
    double d_threshold;
    std::vector<antenna_sums> d_sums;
    int64_t d_origin = 0;
    int64_t d_parts = 0; // those that have been judged
    std::array<float, batch> d_evidence{};
    int d_filled = 0;
    int d_read = 0;
    std::optional<repetition> d_best;
};

} // namespace gr::gpsk
