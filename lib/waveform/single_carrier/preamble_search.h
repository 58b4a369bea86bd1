// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/single_carrier/level_watch.h"
#include "waveform/single_carrier/matched_filter.h"

#include <cstdint>
#include <optional>
#include <vector>

namespace gr::gpsk {

//! A likely preamble, to a quarter of a symbol and 0.0125 cycles per symbol.
struct candidate {
    instant first_symbol;
    double carrier = 0;  //!< cycles per symbol
    double evidence = 0; //!< minus the log of the product of the unexplained shares
};

//! The most that a search may cover to each side, in cycles per symbol.
double widest_carrier_offset(int sps);

//! The evidence that noise on so many independent antennas passes once in 1e10 tries.
double evidence_threshold(double antennas);

/*!
 * Finds preambles, with a constant false-alarm rate.
 *
 * It is the generalised likelihood ratio test for unknown gains and an unknown noise
 * level on each antenna. Only shares of energy count, so no level matters, and a dead
 * antenna at either end takes nothing away. Of the places that pass within a preamble's
 * length of each other, the best is the candidate.
 */
class preamble_search
{
public:
    preamble_search(int antennas, int sps, double max_carrier_offset);

    //! Forgets all it has seen, and goes on from this sample, rounded down to a symbol.
    void restart(int64_t offset);

    //! The next candidate, if the samples so far show one.
    std::optional<candidate> next(const history& samples);

    //! The last candidate was a burst. Until it ends, search only where a level_watch
    //! finds a change, if the burst is strong enough for that.
    void watch(const history& samples,
               sample_range payload,
               const std::vector<antenna_levels>& levels);

private:
    int64_t symbol_at(int64_t offset) const
    {
        return offset - (offset % d_sps + d_sps) % d_sps;
    }
    int64_t places_to_search(const history& samples);
    bool fill(const history& samples);
    void search_band(const history& samples, double centre);

    int d_sps;
    int d_side_bands;
    float d_threshold;
    float d_least_share;
    matched_filter d_filter;
    planes d_symbols;
    planes d_scratch;
    planes d_products; // for each half symbol, each carrier bin

    //! The best of each place of the tile, where any passed.
    struct passed {
        float product;
        float delay;
        float carrier;
    };
    std::vector<passed> d_tile;
    bool d_has_passed = true; // whether any place of it may have
    int d_filled = 0;
    int d_read = 0;
    int64_t d_next = 0; // the sample after the tile
    std::optional<candidate> d_best;

    level_watch d_watch;
    bool d_is_watching = false;
    int64_t d_change_end = 0; // of the places around the last change
};

} // namespace gr::gpsk
