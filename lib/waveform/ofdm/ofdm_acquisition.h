// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/levels.h"
#include "waveform/ofdm/carrier_screen.h"
#include "waveform/ofdm/repetition_search.h"
#include "waveform/ofdm/symbol_transform.h"
#include "waveform/waveform.h"

#include <cfloat>
#include <complex>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::gpsk {

//! What an OFDM preamble tells. Powers are those of the FFT's bins.
struct ofdm_lock {
    int64_t first_sample = 0; //!< by the channel's mean delay
    double carrier = 0;       //!< cycles per sample
    double delay_spread = 0;  //!< rms, in samples
    bool has_echoes = false;  //!< beyond the prefix, and stronger than the noise
    std::vector<antenna_levels> levels;
    //! For each antenna and subcarrier: the antenna's noise, or a tone's power above it.
    std::vector<double> noise;
    bool is_certain = false; //!< see demodulator
    bool is_swapped = false; //!< the rest holds for the samples' conjugates

    //! A symbol's FFT starts in the middle of the clean part of its prefix.
    int64_t window(const ofdm_shape& shape, int symbol) const
    {
        return first_sample + int64_t{ symbol } * shape.symbol_length() +
               (shape.prefix + shape.ramp()) / 2;
    }
};

/*!
 * Measures a preamble that the search found.
 *
 * Neighbouring subcarriers of a band meet nearly the same channel, so the products of
 * neighbours match the preamble's only at the right carrier. Their phase is then the mean
 * delay, and what they differ by is the delay spread. The repeats give the noise.
 */
class ofdm_acquisition
{
public:
    //! `max_carrier_offset` is the range to each side, in cycles per sample.
    ofdm_acquisition(int antennas, const ofdm_shape& shape, double max_carrier_offset);

    //! Null if it is no preamble. The result holds until the next call.
    const ofdm_lock* acquire(const history& samples, const repetition& found);

private:
    static constexpr int repeats = ofdm_shape::preamble_symbols;

    //! Sums over the pairs of neighbours, of one times the other's conjugate, of that
    //! product's power, and of their mean power.
    struct neighbour_sums {
        std::complex<double> product;
        double product_power = 0;
        double power = 0;

        //! The number of pairs that agree. For random phases it is a unit exponential. A
        //! narrow signal may match by chance, but it has few pairs that count.
        double agreeing() const { return std::norm(product) / (product_power + DBL_MIN); }
    };
    neighbour_sums neighbours(const sample* channel) const;
    void read_subcarriers(const sample* window, sample factor, sample* to);
    sample repeat_factor(int r) const;
    sample* repeat(int antenna, int number)
    {
        return d_repeats[antenna] + number * d_shape.subcarriers();
    }

    //! A way to read the preamble, and its neighbours' correlation when it is read so.
    struct reading {
        double carrier = 0;
        bool is_swapped = false;
        std::complex<double> match;
    };
    void fold(const history& samples);
    reading best_reading(bool is_swapped);
    bool find_carrier_and_timing(const history& samples);
    void read_repeats(const history& samples);
    std::complex<double> match_with_others(int antenna, int r);
    void align_repeats();
    void measure_levels();
    void measure_delay_spread();
    bool is_certain() const;

    ofdm_shape d_shape;
    int d_most_cycles; // of the carrier in a symbol, to each side
    int d_pairs;
    symbol_transform d_transform;
    std::optional<carrier_screen> d_screen; // if there are too many cycles to try each
    streams d_folded;  // the sum of the repeats' windows, and later scratch space
    streams d_repeats; // each one's subcarriers, without the preamble's own values
    streams d_channel; // their mean
    std::vector<float> d_sorted;
    ofdm_lock d_lock;
};

} // namespace gr::gpsk
