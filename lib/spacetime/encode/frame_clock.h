// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/check.h"

#include <algorithm>
#include <cstdint>

namespace gr::gpsk {

//! Says which blocks of a stream are references: the first, and one after each frame.
class frame_clock
{
public:
    //! A frame_len of 0 is one endless frame. A plain stream has no references at all.
    frame_clock(int frame_len, bool differential)
        : d_frame_len(not_negative("frame_len", frame_len)),
          d_differential(differential),
          d_due(differential)
    {
        if (!differential && frame_len != 0)
            refuse("frame_len is {}: a stream that is not differential has no "
                   "references, so it must be 0",
                   frame_len);
    }

    bool has_references() const { return d_differential; }
    bool is_endless() const { return d_frame_len == 0; }
    bool reference_is_due() const { return d_due; }
    //! Whether the last block was a reference.
    bool follows_reference() const { return !d_due && d_codewords == 0; }

    //! The next block's number in its frame: 0 for a reference, and then from 1.
    int64_t place() const { return d_due ? 0 : d_codewords + 1; }

    void restart() { d_due = d_differential; }

    void count_reference()
    {
        d_due = false;
        d_codewords = 0;
    }

    //! Counts up to `most` codewords, as far as the end of the frame. Returns how many.
    int take_codewords(int most)
    {
        const int count =
            d_frame_len == 0
                ? most
                : std::min(most, d_frame_len - static_cast<int>(d_codewords));
        d_codewords += count;
        d_due = d_frame_len != 0 && d_codewords == d_frame_len;
        return count;
    }

private:
    int d_frame_len;
    bool d_differential;
    bool d_due;
    int64_t d_codewords = 0;
};

} // namespace gr::gpsk
