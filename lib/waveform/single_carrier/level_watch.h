// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/levels.h"
#include "waveform/waveform.h"

#include <cstdint>
#include <vector>

namespace gr::gpsk {

/*!
 * Finds the places in a payload where another burst may begin, for far less than a search
 * for its preamble costs.
 *
 * Codewords are unitary, so a payload's power is steady. A burst that takes its place
 * starts with 7 silent symbols, and one that drowns it raises the power.
 */
class level_watch
{
public:
    level_watch(int antennas, int sps);

    //! Takes the level from the header, with which `payload` starts. Returns whether
    //! silence would show through the noise.
    bool start(const history& samples,
               sample_range payload,
               const std::vector<antenna_levels>& levels);

    //! The payload has been watched up to this sample.
    int64_t watched() const { return d_watched; }
    bool has_finished() const { return d_watched + d_chunk_length > d_end; }
    //! Watches what has come of it from `first` on. It stops after the first few symbols
    //! whose power is not the header's, and returns whether it met any.
    bool finds_change(const history& samples, int64_t first);

private:
    int d_chunk_length;
    int d_window_chunks;
    int d_measured_length;
    std::vector<float> d_weights;
    std::vector<float> d_energies;
    std::vector<float> d_levels;
    float d_level = 0; // of a window: its weighted energies
    float d_floor = 0;
    int64_t d_watched = 0;
    int64_t d_end = 0;
};

} // namespace gr::gpsk
