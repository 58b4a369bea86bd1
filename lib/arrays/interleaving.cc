// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays/interleaving.h"

#include <cstring>

namespace gr::gpsk::arrays {
namespace {

//! As one word: the compiler vectorises that, and not std::complex's two floats.
void move_sample(const sample* __restrict from, sample* __restrict to)
{
    std::memcpy(to, from, sizeof(sample));
}

} // namespace

void deinterleave(const sample* frames,
                  int64_t count,
                  const std::vector<sample*>& channels)
{
    const auto width = static_cast<int64_t>(channels.size());
    if (width == 2) { // the usual radio's, in one pass
        sample* const first = channels[0];
        sample* const second = channels[1];
        for (int64_t t = 0; t < count; ++t) {
            move_sample(frames + 2 * t, first + t);
            move_sample(frames + 2 * t + 1, second + t);
        }
        return;
    }
    for (int64_t n = 0; n < width; ++n) {
        sample* const channel = channels[n];
        for (int64_t t = 0; t < count; ++t)
            move_sample(frames + t * width + n, channel + t);
    }
}

void interleave(const std::vector<const sample*>& channels, int64_t count, sample* frames)
{
    const auto width = static_cast<int64_t>(channels.size());
    if (width == 2) {
        const sample* const first = channels[0];
        const sample* const second = channels[1];
        for (int64_t t = 0; t < count; ++t) {
            move_sample(first + t, frames + 2 * t);
            move_sample(second + t, frames + 2 * t + 1);
        }
        return;
    }
    for (int64_t n = 0; n < width; ++n) {
        const sample* const channel = channels[n];
        for (int64_t t = 0; t < count; ++t)
            move_sample(channel + t, frames + t * width + n);
    }
}

} // namespace gr::gpsk::arrays
