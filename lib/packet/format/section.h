// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// A packet has two sections, the header and the payload, which are coded alike. This is
// a wire format: docs/packet-format.md specifies it.

#include "code/grouping.h"
#include "packet/format/header.h"

#include <array>
#include <cstdint>
#include <vector>

namespace gr::gpsk {

namespace format {

constexpr int crc_bytes = 4;
constexpr int max_section_bytes = max_payload_bytes + crc_bytes;

} // namespace format

struct section {
    const fec_scheme* fec;
    int byte_count; //!< with its CRC
    int sequence;   //!< which chooses the scrambling

    int sent_bits() const { return fec->sent_bits(byte_count); }
    int codewords(const grouping& groups) const
    {
        return static_cast<int>(groups.codewords_for(sent_bits()));
    }
};

section header_section();
section payload_section(const packet_header& header);
//! No section has more bits on the air.
section longest_section();

//! The CRC-32 of the packed header and the payload, most significant byte first.
std::array<uint8_t, format::crc_bytes> payload_crc(const packet_header& header,
                                                   const uint8_t* payload);

//! Scrambles or restores a section's bytes.
void scramble(const section& part, uint8_t* data);

//! Fills `indices` with the codewords for bits on the air, one bit in each element.
void map_bits(const bytes& bits, const grouping& groups, std::vector<int32_t>& indices);

} // namespace gr::gpsk
