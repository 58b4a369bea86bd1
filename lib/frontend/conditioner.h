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
 * A sample that readers can see is final. So it holds back those that it may yet change:
 * a stream's first tile, its first window if that tile has a tone, the samples in which a
 * tone seems to have stopped, and those that may be an impulse.
 *
 * Tiles and windows lie at fixed places after the last gap, so what comes out does not
 * depend on how calls cut the stream.
 */
class conditioner
{
public:
    //! `tile_length` is a power of two, and `oversampling` the sample rate over the
    //! packets' bandwidth. `impulse_length` is the impulse_blanker's chunk.
    conditioner(int antennas, int tile_length, int oversampling, int impulse_length);

    const history& samples() const { return d_history; }

    //! A reader must have its turn after so many samples, and may then look back 5 tiles.
    int most_unread() const;
    int room_in_tile() const { return d_tile_length - d_in_tile; }

    //! Samples within one tile: all usable on every antenna, or else none.
    struct run {
        int count;
        bool usable;
    };
    run next_run(const sample* const* in, int64_t offset, int count) const;

    //! Takes such a run. Silence stands in for one that is not usable.
    void take(const sample* const* in, int64_t offset, run r);
    //! Lets readers have the samples that are held back, as they are.
    void flush();
    //! After flush(): samples were lost here, so the tones' phases are unknown.
    void restart();

private:
    struct antenna {
        tone_canceller canceller;
        impulse_blanker blanker;
        int64_t tones_end = 0; // of the samples that have passed the canceller for good
        int64_t end = 0;       // and of those that have passed the blanker too
        std::optional<sample> constant{}; // the tile's one value, if it has had no other
    };

    void give_out();
    void end_tile();
    void revise(int number, bool may_acquire);

    int d_tile_length;
    history d_history;
    tone_finder d_first_look; // at a stream's first tile
    tone_finder d_finder;
    volk::vector<sample> d_window;
    std::vector<antenna> d_antennas;
    int d_in_tile = 0;
    int64_t d_tiles = 0;
    int d_whole_tiles = 0; // in a row, with no unusable sample, up to a window's
    bool d_tile_is_whole = true;
    bool d_holds_start = true;
};

} // namespace gr::gpsk
