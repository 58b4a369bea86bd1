// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/history.h"
#include "frontend/impulse_blanker.h"
#include "frontend/tone_canceller.h"

#include <cstdint>
#include <optional>
#include <vector>

namespace gr::gpsk {

/*!
 * Keeps the receiver's latest samples, free of tones, of impulses and of values that are
 * not finite. An antenna that is stuck at a constant becomes silent.
 *
 * Tiles and windows lie at fixed places after the last gap, so what comes out does not
 * depend on how calls cut the stream.
 */
class front_end
{
public:
    //! `tile_length` is a power of two, and `oversampling` the sample rate over the
    //! packets' bandwidth. `impulse_length` is the impulse_blanker's chunk.
    front_end(int antennas, int tile_length, int oversampling, int impulse_length);

    const history& samples() const { return d_history; }

    //! A reader must have its turn after so many samples. It may then stay most_lag()
    //! behind. The history holds both, and its look back.
    int most_unread() const { return 6 * d_tile_length; }
    int most_lag() const { return 14 * d_tile_length; }
    int room_in_tile() const { return d_tile_length - d_in_tile; }

    //! Samples within one tile: all usable on every antenna, or else none.
    struct run {
        int count;
        bool usable;
    };
    run next_run(const sample* const* in, int64_t offset, int count) const;

    //! Takes such a run. Silence stands in for one that is not usable.
    void take(const sample* const* in, int64_t offset, run r);
    //! Lets readers have the samples that wait to be told from impulses, as they are.
    void flush();

    //! Whether the last run ended a tile after which the latest samples may change: tones
    //! have stopped, or it is time to look for new ones.
    bool revision_is_due() const { return d_revision_is_due; }
    //! Does that, and returns the first sample that changed, if any did.
    std::optional<int64_t> revise();

    //! Samples were lost here, so the tones' phases are unknown.
    void restart();

private:
    struct antenna {
        tone_canceller canceller;
        impulse_blanker blanker;
        int held = 0;                     // by the blanker
        std::optional<sample> constant{}; // the tile's one value, if it has had no other
    };

    void end_tile();

    int d_tile_length;
    history d_history;
    tone_finder d_finder;
    std::vector<antenna> d_antennas;
    int d_in_tile = 0;
    int64_t d_tiles = 0;
    int d_whole_tiles = 0; // in a row, with no unusable sample, up to a window's
    bool d_tile_is_whole = true;
    bool d_window_is_due = false;
    bool d_revision_is_due = false;
};

} // namespace gr::gpsk
