// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/streams.h"

#include <algorithm>
#include <cstdint>

namespace gr::gpsk {

//! The latest samples of each antenna, by their offsets in the stream. It starts with
//! silence before offset 0.
class history
{
public:
    //! At least `kept` samples stay behind the end, and as many fit in one append().
    history(int antennas, int kept)
        : d_samples(antennas, 4 * int64_t{ kept }), d_kept(kept), d_first(-kept)
    {
    }

    int antennas() const { return d_samples.antennas(); }
    //! The samples before this one may be read.
    int64_t end() const { return d_end - d_held; }
    //! The same with those that are held back.
    int64_t appended() const { return d_end; }
    //! Keeps the latest `count` samples from readers, as they may yet change.
    void hold(int count) { d_held = count; }

    sample* at(int antenna, int64_t offset)
    {
        return d_samples[antenna] + (offset - d_first);
    }
    const sample* at(int antenna, int64_t offset) const
    {
        return d_samples[antenna] + (offset - d_first);
    }

    //! Makes room for `count` more samples, which the caller then writes.
    void append(int count)
    {
        if (d_end + count - d_first > d_samples.length()) {
            for (int n = 0; n < antennas(); ++n)
                std::copy_n(at(n, d_end - d_kept), d_kept, d_samples[n]);
            d_first = d_end - d_kept;
        }
        d_end += count;
    }

private:
    streams d_samples;
    int d_kept;
    int64_t d_first;
    int64_t d_end = 0;
    int d_held = 0;
};

} // namespace gr::gpsk
