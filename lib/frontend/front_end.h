// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/history.h"
#include "frontend/tone_canceller.h"

namespace gr::gpsk {

/*!
 * Keeps the receiver's latest samples, free of tones and of values that are not finite.
 *
 * Tiles and windows lie at fixed places after the last gap, so what comes out does not
 * depend on how calls cut the stream.
 */
class front_end
{
public:
    front_end(int antennas, int sps);

    const history& samples() const { return d_history; }

    int room_in_tile() const { return d_tile_length - d_in_tile; }

    //! Samples within one tile: all usable on every antenna, or else none.
    struct run {
        int count;
        bool usable;
    };
    run next_run(const sample* const* in, int64_t offset, int count) const;

    //! Takes such a run. Silence stands in for one that is not usable.
    void take(const sample* const* in, int64_t offset, run r);

    //! Whether the last run ended a window, in which to look for tones.
    bool window_is_due() const { return d_window_is_due; }
    //! Returns the start of the window if it had new tones, which are now gone from it.
    std::optional<int64_t> look_for_tones();

    //! Samples were lost here, so the tones' phases are unknown.
    void restart();

private:
    int d_tile_length;
    history d_history;
    tone_finder d_finder;
    std::vector<tone_canceller> d_cancellers;
    int d_in_tile = 0;
    int64_t d_tiles = 0;
    int d_whole_tiles = 0; // in a row, with no unusable sample, up to a window's
    bool d_tile_is_whole = true;
    bool d_window_is_due = false;
};

} // namespace gr::gpsk
