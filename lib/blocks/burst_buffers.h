// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <cstdint>
#include <limits>
#include <string>

namespace gr::gpsk {

//! The longest bursts, in samples, that the tagged-stream blocks behind a block can pass.
struct burst_room {
    static constexpr int64_t unlimited = std::numeric_limits<int64_t>::max();

    int64_t input = unlimited;  //!< what those that read it directly can take
    int64_t output = unlimited; //!< what all of those downstream can write
    std::string tightest;       //!< the block that sets `output`
};

/*!
 * Enlarges to `length` samples each buffer downstream that a tagged-stream block reads,
 * as such a block waits until a whole burst is in it. The others stay small, which keeps
 * them in the cache and keeps a sender close to its radio.
 *
 * The scheduler sizes a buffer before anything can know its readers. So call this from
 * start(), when they are connected and no block may run yet. By then it has also fixed
 * how much each block may write at once, so that can only be reported.
 */
burst_room fit_whole_bursts(const gr::block& block, int64_t length);

} // namespace gr::gpsk
