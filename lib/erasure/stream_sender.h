// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "erasure/stream_format.h"

#include <gnuradio/gpsk/api.h>

#include <cstdint>
#include <utility>
#include <vector>

namespace gr::gpsk::erasure {

//! Datagrams to data and repair packets. erasure_encoder describes the arguments.
//! It has no clock: each `now` is the caller's, in seconds.
class GPSK_API stream_sender
{
public:
    stream_sender(int data, int repair, int packet_size, double pause, uint32_t stream);

    void push(const uint8_t* datagram, size_t size, double now);
    //! Sends what has waited long enough, and returns when to call this again.
    double poll(double now);
    //! Sends all that waits, and closes the block.
    void flush();
    //! The packets that have been made since the last call.
    std::vector<bytes> take() { return std::exchange(d_ready, {}); }

private:
    bool has_room_for(size_t size) const;
    void send_data();
    void send_repair();

    size_t d_data, d_repair, d_packet_size;
    double d_pause;
    stream_header d_block;       // its stream and first
    std::vector<bytes> d_bodies; // of the block's data packets so far
    bytes d_open;                // the body that is being filled
    uint32_t d_datagram = 0;     // the next one's number
    double d_opened_at = 0;
    double d_pushed_at = 0;
    std::vector<bytes> d_ready;
};

} // namespace gr::gpsk::erasure
