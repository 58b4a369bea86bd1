// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/waveform.h"
#include <gnuradio/gpsk/packet_counts.h>

#include <boost/circular_buffer.hpp>

#include <algorithm>
#include <cstdint>

namespace gr::gpsk {

//! Counts each burst once, though one that failed may be read again without a tone.
class burst_tally
{
public:
    using counter = uint64_t packet_counts::*;

    const packet_counts& counts() const { return d_counts; }

    void detect() { ++d_counts.detections; }
    //! Takes back a detection that has no outcome yet.
    void undetect() { --d_counts.detections; }
    //! Counts how a detected burst ended.
    void conclude(counter outcome, const demodulator& burst)
    {
        conclude(outcome, burst.preamble(), burst.has_echoes());
    }
    void conclude(counter outcome, sample_range preamble, bool has_echoes)
    {
        const bool has_failed = outcome == &packet_counts::header_failures ||
                                outcome == &packet_counts::crc_failures;
        d_recent.push_back({ outcome, preamble, has_failed && has_echoes });
        ++(d_counts.*outcome);
        d_counts.echo_failures += d_recent.back().is_echo_failure ? 1 : 0;
    }

    //! Takes back the bursts from this sample on, which will be found anew. Returns the
    //! sample from which to search: past any preamble that stays counted.
    int64_t withdraw_from(int64_t offset)
    {
        int64_t resume = offset;
        for (auto burst = d_recent.begin(); burst != d_recent.end();) {
            if (burst->preamble.first < offset) {
                resume = std::max(resume, burst++->preamble.end);
                continue;
            }
            --(d_counts.*burst->outcome);
            d_counts.echo_failures -= burst->is_echo_failure ? 1 : 0;
            undetect();
            burst = d_recent.erase(burst);
        }
        return resume;
    }

private:
    struct concluded {
        counter outcome;
        sample_range preamble;
        bool is_echo_failure;
    };

    packet_counts d_counts;
    // The front end revises four tiles, which hold at most 8 preambles.
    boost::circular_buffer<concluded> d_recent{ 16 };
};

} // namespace gr::gpsk
