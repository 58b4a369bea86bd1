// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "erasure/stream_format.h"

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

namespace gr::gpsk::erasure {

//! As erasure_decoder's methods of these names.
struct stream_counts {
    uint64_t packets = 0;
    uint64_t datagrams = 0;
    uint64_t repaired_packets = 0;
    uint64_t lost_packets = 0;
    uint64_t lost_datagrams = 0;
    uint64_t foreign_packets = 0;
    uint64_t restarts = 0;
};

struct stream_output {
    std::vector<bytes> datagrams;
    stream_counts counts;
};

//! One sender's packets. A link keeps their order, so only the latest block is held:
//! at most 256 packets and a datagram, whatever the headers say.
class incoming_stream
{
public:
    explicit incoming_stream(const stream_header& first_heard);

    //! Whether a packet is this sender's, and not from so far back that it began again.
    bool owns(const stream_header& header) const;
    void add(const stream_header& header, bytes body, stream_output& out);
    //! Whether the block has a gap that may yet be repaired.
    bool is_waiting() const { return d_next < known_data(); }
    //! Passes on what waits behind the gaps.
    void give_up(stream_output& out);

private:
    int known_data() const;
    bool fits_block(const stream_header& header, size_t length) const;
    void repair(stream_output& out);
    void pass_on(stream_output& out);
    void lose(uint64_t packets, stream_output& out);
    void join(const fragment& part, stream_output& out);

    uint32_t d_stream;
    uint32_t d_first;
    std::map<int, bytes> d_bodies; // the block's, by index
    int d_data = 0;                // its data packets, once a repair packet has told
    size_t d_length = 0;           // and the length of a repair packet's body
    int d_next = 0;                // the index that is to be passed on next
    //! The number of the datagram that is due. What was sent before a receiver began to
    //! listen is no loss, so one that joins late has none at first.
    std::optional<uint32_t> d_due;
    bytes d_partial;          // that datagram so far,
    bool d_is_intact = false; // unless a part of it was lost
};

} // namespace gr::gpsk::erasure
