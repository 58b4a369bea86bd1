// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numbers.h"

#include <volk/volk.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <new>

namespace gr::gpsk {

//! Some of each antenna's samples, by their offsets in the stream.
class history
{
public:
    //! It holds nothing until start().
    explicit history(int antennas) : d_antennas(antennas) {}

    //! The latest of a stream, with silence before offset 0. At least `kept` samples stay
    //! behind the end, and as many fit in one append().
    history(int antennas, int kept) : d_antennas(antennas), d_kept(kept)
    {
        constexpr int least_room = 1 << 15; // so that append() seldom moves what is kept
        start(-kept, int64_t{ kept } + std::max(kept, least_room));
        for (int n = 0; n < antennas; ++n)
            std::fill_n(at(n, -kept), kept, 0);
        d_end = 0;
    }

    //! Empties it, with room for so many samples from `first` on. The memory is not
    //! touched, so the system lends it only as the samples come.
    void start(int64_t first, int64_t room)
    {
        if (room > d_room) {
            d_samples.reset(static_cast<sample*>(
                volk_malloc(d_antennas * room * sizeof(sample), volk_get_alignment())));
            if (!d_samples)
                throw std::bad_alloc();
            d_room = room;
        }
        d_first = d_end = first;
    }

    int antennas() const { return d_antennas; }
    //! The samples before this one may be read.
    int64_t end() const { return d_end - d_held; }
    //! The same with those that are held back.
    int64_t appended() const { return d_end; }
    //! Keeps the latest `count` samples from readers, as they may yet change.
    void hold(int count) { d_held = count; }

    sample* at(int antenna, int64_t offset)
    {
        return d_samples.get() + antenna * d_room + (offset - d_first);
    }
    const sample* at(int antenna, int64_t offset) const
    {
        return d_samples.get() + antenna * d_room + (offset - d_first);
    }

    //! Makes room for `count` more samples, which the caller then writes.
    void append(int count)
    {
        if (d_end + count - d_first > d_room) {
            for (int n = 0; n < antennas(); ++n)
                std::copy_n(at(n, d_end - d_kept), d_kept, at(n, d_first));
            d_first = d_end - d_kept;
        }
        d_end += count;
    }

    //! Adds the other's samples up to `end`, within the room that start() made. Another
    //! thread may read the earlier ones meanwhile.
    void extend(const history& other, int64_t end)
    {
        for (int n = 0; n < antennas() && end > d_end; ++n)
            std::copy_n(other.at(n, d_end), end - d_end, at(n, d_end));
        d_end = std::max(d_end, end);
    }

private:
    std::unique_ptr<sample, decltype(&volk_free)> d_samples{ nullptr, volk_free };
    int d_antennas;
    int d_kept = 0;
    int64_t d_room = 0;
    int64_t d_first = 0;
    int64_t d_end = 0;
    int d_held = 0;
};

} // namespace gr::gpsk
