// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The packet format, version 1. It is a wire format: docs/packet-format.md specifies it.

#include "code/code.h"

#include <array>
#include <memory>
#include <optional>

namespace gr::gpsk {

namespace format {

constexpr int version = 1;
constexpr int max_payload_bytes = 8192;
constexpr int sequence_modulus = 1 << 24;
constexpr int header_bytes = 10;
constexpr int crc_bytes = 4;

constexpr int segment_count = 8;
constexpr int segment_length = 16;
constexpr int preamble_length = segment_count * segment_length;

//! Found by a search for a flat spectrum and low sidelobes in delay and carrier offset,
//! also for one segment alone.
constexpr uint16_t preamble_words[segment_count] = { 0xc15b, 0x3477, 0x3d2a, 0xe941,
                                                     0x38c1, 0x8900, 0xc46f, 0xc315 };

//! Symbol i of the preamble, +1 or -1. Antenna (i / 16) mod M sends it.
constexpr float preamble_symbol(int i)
{
    return (preamble_words[i / segment_length] >>
                (segment_length - 1 - i % segment_length) &
            1) != 0
               ? -1
               : 1;
}

constexpr double roll_off = 0.35;
//! A pulse reaches this many symbols to each side of its centre.
constexpr int pulse_reach = 8;
//! Silent symbols after the last pulse, which carry a burst's end through a receiver.
constexpr int guard_length = 8;

} // namespace format

using bytes = std::vector<uint8_t>;

enum class fec_mode { none = 0, cc = 1 };

//! Refuses an unknown name.
fec_mode fec_named(const std::string& name);
const char* name_of(fec_mode fec);

int checked_sps(int sps);

struct packet_header {
    int version = format::version;
    fec_mode fec = fec_mode::cc;
    int length = 0;
    int sequence = 0;
    int code_id = 0;
};

using header_block = std::array<uint8_t, format::header_bytes>;

header_block pack(const packet_header& header);
//! Nothing if the CRC is wrong, or a version 1 header has a value that is not allowed.
std::optional<packet_header> unpack(const header_block& block);

//! What a header calls a code.
int id_of(const code& c);
//! The code that carries the header of a packet with this design.
std::shared_ptr<const code> header_code(design shape);

//! The CRC-32 of the packed header and the payload.
uint32_t payload_crc(const packet_header& header, const uint8_t* payload);

//! Scrambles or restores bytes. A header uses the sequence number 0.
void scramble(uint8_t* data, int count, int sequence);

} // namespace gr::gpsk
