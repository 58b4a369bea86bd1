// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/align/step_monitor.h"

#include "support/check.h"

#include <algorithm>

namespace gr::gpsk {

step_monitor::step_monitor(const std::shared_ptr<const code>& c,
                           int rx_antennas,
                           int frame_len,
                           duty d)
    : d_block_length(c->block_length()),
      d_duty(d),
      d_boundaries(c->shape, rx_antennas),
      d_look_length(64) // two steps of the boundary search
{
    if (frame_len > frame_search::max_frame_len && d == duty::constant)
        refuse("frame_len is {}: realign finds frames of at most {} codewords",
               frame_len,
               frame_search::max_frame_len);
    if (frame_len > 0 && frame_len <= frame_search::max_frame_len) {
        d_frames.emplace(c, rx_antennas, frame_len);
        // Wherever it starts, it then holds a whole frame and the one before.
        d_look_length += 3 * (frame_len + 1);
    }
    d_left = d_look_length;
}

void step_monitor::reset()
{
    d_boundaries.reset();
    if (d_frames)
        d_frames->reset();
    d_is_looking = true;
    d_left = d_look_length;
    d_blocks = 0;
}

int step_monitor::room() const
{
    return static_cast<int>(
        std::min<int64_t>(d_left, d_is_looking ? d_boundaries.room() : batch_size));
}

int step_monitor::search(const sample* const* in,
                         int64_t offset,
                         int count,
                         int64_t place)
{
    const int samples_late = d_boundaries.add(in, offset, count, place == 0);
    if (samples_late != 0 || !d_frames)
        return samples_late;
    return d_block_length * d_frames->add(in, offset, count, static_cast<int>(place));
}

void step_monitor::end_spell()
{
    constexpr int longest_rest = 2048; // looks
    d_is_looking = !d_is_looking || d_duty == duty::constant ||
                   d_boundaries.has_suspicion() ||
                   (d_frames && d_frames->has_suspicion());
    if (!d_is_looking && d_frames)
        d_frames->interrupt();
    d_left = d_is_looking ? d_look_length
                          : std::min(d_blocks / 8, longest_rest * d_look_length);
}

int step_monitor::add(const sample* const* in, int64_t offset, int count, int64_t place)
{
    const int samples_late = d_is_looking ? search(in, offset, count, place) : 0;
    d_blocks += count;
    d_left -= count;
    if (samples_late != 0)
        reset();
    else if (d_left == 0)
        end_spell();
    return samples_late;
}

} // namespace gr::gpsk
