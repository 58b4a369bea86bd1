// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The packets of a stream of datagrams. docs/streams.md specifies them.

#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

namespace gr::gpsk::erasure {

using bytes = std::vector<uint8_t>;

constexpr size_t header_bytes = 14;
constexpr size_t number_bytes = 4;         // that start a body
constexpr size_t prefix_bytes = 2;         // that start a fragment
constexpr size_t most_packet_bytes = 8192; // the modem's limit
constexpr size_t most_fragment_bytes =
    most_packet_bytes - header_bytes - number_bytes - prefix_bytes;
constexpr size_t most_datagram_bytes = 65535; // as in UDP

//! The deadline of a sender or a receiver that has nothing waiting.
constexpr double never = std::numeric_limits<double>::infinity();

struct stream_header {
    uint32_t stream = 0; // chosen anew by each sender
    uint32_t first = 0;  // the data packets before this block
    int index = 0;       // in the block
    int data = 0;        // the block's counts, which only its repair packets know
    int repair = 0;

    bool is_repair() const { return data > 0; }
};

//! A datagram, or a part of one.
struct fragment {
    uint32_t datagram; // its number in the stream
    bool begins;
    bool ends;
    const uint8_t* data;
    size_t size;
};

bytes make_packet(const stream_header& header, const bytes& body);
//! The header of a packet that a sender could have made. The body follows it.
std::optional<stream_header> read_header(const uint8_t* packet, size_t size);

//! Adds to a data packet's body, which may be empty.
void append_fragment(bytes& body, const fragment& part);
//! The fragments, which point into the body. A malformed body has none.
std::vector<fragment> read_fragments(const bytes& body);

} // namespace gr::gpsk::erasure
