// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/conditioner.h"

#include "frontend/sample_scan.h"

#include <algorithm>

namespace gr::gpsk {
namespace {

//! After the first few windows, one in this many is enough for tones that are steady.
constexpr int window_spacing = 4;
//! Besides those that are unread: what is held back, a reader's look back, and a tile
//! that ends a turn late.
constexpr int kept_tiles = (tiles_per_window + 1) + 5 + 1;

} // namespace

conditioner::conditioner(int antennas,
                         int tile_length,
                         int oversampling,
                         int impulse_length)
    : d_tile_length(tile_length),
      d_history(antennas, kept_tiles * tile_length + most_unread()),
      d_first_look(tile_length),
      d_finder(tiles_per_window * tile_length),
      d_window(d_finder.window_length()),
      d_antennas(antennas,
                 { tone_canceller(tile_length, oversampling),
                   impulse_blanker(impulse_length, d_finder.window_length()) })
{
}

// The searches work best on long runs, but those must stay in the cache.
int conditioner::most_unread() const { return std::min(6 * d_tile_length, 1 << 14); }

conditioner::run
conditioner::next_run(const sample* const* in, int64_t offset, int count) const
{
    const auto usable = [&](int first, int length) {
        return std::none_of(in, in + d_history.antennas(), [&](const sample* stream) {
            return any_unusable(stream + offset + first, length);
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

void conditioner::take(const sample* const* in, int64_t offset, run r)
{
    const int64_t first = d_history.appended();
    d_history.append(r.count);
    for (int n = 0; n < d_history.antennas(); ++n) {
        antenna& a = d_antennas[n];
        sample* const to = d_history.at(n, first);
        if (r.usable) {
            std::copy_n(in[n] + offset, r.count, to);
            if (d_in_tile == 0)
                a.constant = *to;
            if (!std::all_of(
                    to, to + r.count, [&a](sample x) { return x == a.constant; }))
                a.constant.reset();
            a.canceller.clean(to, d_in_tile, r.count);
        } else {
            std::fill_n(to, r.count, 0);
            a.constant.reset();
        }
    }
    d_tile_is_whole = d_tile_is_whole && r.usable;
    d_in_tile += r.count;
    give_out();
    if (d_in_tile == d_tile_length) {
        end_tile();
        give_out();
    }
}

void conditioner::give_out()
{
    const int64_t appended = d_history.appended();
    int64_t end = appended;
    for (int n = 0; n < d_history.antennas(); ++n) {
        antenna& a = d_antennas[n];
        if (const int64_t sure = appended - a.canceller.doubted();
            !d_holds_start && sure > a.tones_end) {
            a.tones_end = sure;
            a.end +=
                a.blanker.clean(d_history.at(n, a.end), static_cast<int>(sure - a.end));
        }
        end = std::min(end, a.end);
    }
    d_history.hold(static_cast<int>(appended - end));
}

void conditioner::flush()
{
    for (antenna& a : d_antennas) {
        a.blanker.restart();
        a.tones_end = a.end = d_history.appended();
    }
    d_history.hold(0);
}

void conditioner::end_tile()
{
    d_whole_tiles = d_tile_is_whole ? std::min(d_whole_tiles + 1, tiles_per_window) : 0;
    constexpr int spacing = window_spacing * tiles_per_window;
    ++d_tiles;
    const bool window_is_due =
        d_whole_tiles == tiles_per_window &&
        d_tiles % (d_tiles < spacing ? tiles_per_window : spacing) == 0;
    // A tone that could hide a preamble shows in one tile, and any burst is longer.
    bool starts_with_tone = false;
    for (int n = 0; n < d_history.antennas(); ++n) {
        antenna& a = d_antennas[n];
        const sample* const tile = d_history.at(n, d_history.appended() - d_tile_length);
        if (a.constant) {
            a.canceller.hold(*a.constant);
            continue;
        }
        a.canceller.end_tile(d_tile_is_whole ? tile : nullptr);
        if (window_is_due || a.canceller.has_stopped_tones())
            revise(n, window_is_due);
        if (d_tiles == 1 && !starts_with_tone)
            starts_with_tone = d_first_look.strongest(tile).has_value();
    }
    if (d_tiles == 1 || d_tiles == tiles_per_window)
        d_holds_start = starts_with_tone;
    d_in_tile = 0;
    d_tile_is_whole = true;
}

//! Has the canceller mend a copy of the latest window, and keeps what is not final yet.
void conditioner::revise(int number, bool may_acquire)
{
    antenna& a = d_antennas[number];
    const int64_t end = d_history.appended();
    const int64_t first = end - d_finder.window_length();
    std::copy_n(d_history.at(number, first), d_window.size(), d_window.begin());
    a.canceller.release(d_window.data());
    if (may_acquire && a.canceller.acquire(d_finder, d_window.data()))
        a.canceller.release(d_window.data()); // those that did not last to its end
    std::copy(d_window.end() - (end - a.tones_end),
              d_window.end(),
              d_history.at(number, a.tones_end));
}

void conditioner::restart()
{
    for (antenna& a : d_antennas)
        a.canceller.forget();
    d_in_tile = d_whole_tiles = 0;
    d_tiles = 0;
    d_tile_is_whole = d_holds_start = true;
}

} // namespace gr::gpsk
