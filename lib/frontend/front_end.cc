// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/front_end.h"

#include "frontend/sample_scan.h"

#include <algorithm>

namespace gr::gpsk {
namespace {

//! After the first few windows, one in this many is enough for tones that are steady.
constexpr int window_spacing = 4;
//! most_unread() and most_lag(), a tile that ends a turn late, and a reader's look back.
constexpr int kept_tiles = 24;

} // namespace

front_end::front_end(int antennas, int tile_length, int oversampling, int impulse_length)
    : d_tile_length(tile_length),
      d_history(antennas, kept_tiles * d_tile_length),
      d_finder(tiles_per_window * d_tile_length),
      d_antennas(antennas,
                 { tone_canceller(d_tile_length, oversampling),
                   impulse_blanker(impulse_length, d_tile_length) })
{
}

front_end::run
front_end::next_run(const sample* const* in, int64_t offset, int count) const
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

void front_end::take(const sample* const* in, int64_t offset, run r)
{
    const int64_t first = d_history.appended();
    d_history.append(r.count);
    int held = 0;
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
        a.held += r.count - a.blanker.clean(to - a.held, a.held + r.count);
        held = std::max(held, a.held);
    }
    d_history.hold(held);
    d_tile_is_whole = d_tile_is_whole && r.usable;
    d_revision_is_due = false;
    d_in_tile += r.count;
    if (d_in_tile == d_tile_length)
        end_tile();
}

void front_end::flush()
{
    for (antenna& a : d_antennas) {
        a.blanker.restart();
        a.held = 0;
    }
    d_history.hold(0);
}

void front_end::end_tile()
{
    const int64_t first = d_history.appended() - d_tile_length;
    for (int n = 0; n < d_history.antennas(); ++n) {
        antenna& a = d_antennas[n];
        if (a.constant)
            a.canceller.hold(*a.constant);
        else
            a.canceller.end_tile(d_tile_is_whole ? d_history.at(n, first) : nullptr);
    }
    d_whole_tiles = d_tile_is_whole ? std::min(d_whole_tiles + 1, tiles_per_window) : 0;
    constexpr int spacing = window_spacing * tiles_per_window;
    ++d_tiles;
    d_window_is_due = d_whole_tiles == tiles_per_window &&
                      d_tiles % (d_tiles < spacing ? tiles_per_window : spacing) == 0;
    d_revision_is_due = d_window_is_due;
    for (const antenna& a : d_antennas)
        d_revision_is_due |= a.canceller.has_stopped_tones();
    d_in_tile = 0;
    d_tile_is_whole = true;
}

std::optional<int64_t> front_end::revise()
{
    const int length = d_finder.window_length();
    const int64_t start = d_history.appended() - length;
    int changed = length;
    for (int n = 0; n < d_history.antennas(); ++n) {
        if (d_antennas[n].constant)
            continue;
        tone_canceller& canceller = d_antennas[n].canceller;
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
    for (antenna& a : d_antennas)
        a.canceller.forget();
    d_in_tile = d_whole_tiles = 0;
    d_tiles = 0;
    d_tile_is_whole = true;
    d_revision_is_due = false;
}

} // namespace gr::gpsk
