// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "erasure/incoming_stream.h"

#include <gnuradio/gpsk/api.h>

#include <cstdint>
#include <list>
#include <utility>
#include <vector>

namespace gr::gpsk::erasure {

//! Packets to datagrams, as erasure_decoder describes. It has no clock: each `now` is
//! the caller's, in seconds.
class GPSK_API stream_receiver
{
public:
    explicit stream_receiver(double timeout);

    void push(const uint8_t* packet, size_t size, double now);
    //! Gives up on a gap after the timeout, and returns when to call this again.
    double poll(double now);
    //! Gives up on every gap.
    void flush();
    //! The datagrams that have become ready since the last call.
    std::vector<bytes> take() { return std::exchange(d_out.datagrams, {}); }
    const stream_counts& counts() const { return d_out.counts; }

private:
    incoming_stream& stream_of(const stream_header& header);

    double d_timeout;
    double d_heard_at = 0;
    std::list<incoming_stream> d_streams; // the latest first
    stream_output d_out;
};

} // namespace gr::gpsk::erasure
