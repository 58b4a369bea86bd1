// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/front_end.h"

#include <algorithm>
#include <cstring>

namespace gr::gpsk {
namespace {

//! After the first few windows, one in this many is enough for tones that are steady.
constexpr int window_spacing = 4;
//! The search may lag by a few tiles, and then be sent back by a window.
constexpr int kept_tiles = 16;

//! Whether any value is NaN, infinite, or so large that sums of its square overflow.
bool any_unusable(const sample* samples, int count)
{
    constexpr int32_t limit = (127 + 56) << 23; // the bits of 2^56
    const auto* const values = reinterpret_cast<const float*>(samples);
    int32_t any = 0;
    for (int i = 0; i < 2 * count; ++i) {
        int32_t bits = 0;
        std::memcpy(&bits, values + i, sizeof bits);
        any |= limit - (bits & 0x7fffffff);
    }
    return any < 0;
}

} // namespace

front_end::front_end(int antennas, int tile_length, int oversampling)
    : d_tile_length(tile_length),
      d_history(antennas, kept_tiles * d_tile_length),
      d_finder(tiles_per_window * d_tile_length),
      d_cancellers(antennas, tone_canceller(d_tile_length, oversampling))
{
}

front_end::run
front_end::next_run(const sample* const* in, int64_t offset, int count) const
{
    const auto usable = [&](int first, int length) {
        return std::none_of(in, in + d_history.antennas(), [&](const sample* antenna) {
            return any_unusable(antenna + offset + first, length);
        });
    };
    count = std::min(count, room_in_tile());
    if (usable(0, 1) && usable(0, count))
        return { count, true };
    run r{ 1, usable(0, 1) };
    while (r.count < count && usable(r.count, 1) == r.usable)
        ++r.count;
    return r;
}

void front_end::take(const sample* const* in, int64_t offset, run r)
{
    const int64_t first = d_history.end();
    d_history.append(r.count);
    for (int n = 0; n < d_history.antennas(); ++n) {
        sample* const to = d_history.at(n, first);
        if (r.usable) {
            std::copy_n(in[n] + offset, r.count, to);
            d_cancellers[n].clean(to, d_in_tile, r.count);
        } else {
            std::fill_n(to, r.count, 0);
        }
    }
    d_tile_is_whole = d_tile_is_whole && r.usable;
    d_revision_is_due = false;
    d_in_tile += r.count;
    if (d_in_tile < d_tile_length)
        return;

    for (int n = 0; n < d_history.antennas(); ++n)
        d_cancellers[n].end_tile(
            d_tile_is_whole ? d_history.at(n, d_history.end() - d_tile_length) : nullptr);
    d_whole_tiles = d_tile_is_whole ? std::min(d_whole_tiles + 1, tiles_per_window) : 0;
    constexpr int spacing = window_spacing * tiles_per_window;
    ++d_tiles;
    d_window_is_due = d_whole_tiles == tiles_per_window &&
                      d_tiles % (d_tiles < spacing ? tiles_per_window : spacing) == 0;
    d_revision_is_due = d_window_is_due;
    for (const tone_canceller& canceller : d_cancellers)
        d_revision_is_due |= canceller.has_stopped_tones();
    d_in_tile = 0;
    d_tile_is_whole = true;
}

std::optional<int64_t> front_end::revise()
{
    const int length = d_finder.window_length();
    const int64_t start = d_history.end() - length;
    int changed = length;
    for (int n = 0; n < d_history.antennas(); ++n) {
        tone_canceller& canceller = d_cancellers[n];
        sample* const window = d_history.at(n, start);
        changed = std::min(changed, canceller.release(window));
        if (d_window_is_due && canceller.acquire(d_finder, window)) {
            canceller.release(window); // those that did not last to the window's end
            changed = 0;
        }
    }
    return changed < length ? std::optional(start + changed) : std::nullopt;
}

void front_end::restart()
{
    for (tone_canceller& canceller : d_cancellers)
        canceller.forget();
    d_in_tile = d_whole_tiles = 0;
    d_tiles = 0;
    d_tile_is_whole = true;
    d_revision_is_due = false;
}

} // namespace gr::gpsk
