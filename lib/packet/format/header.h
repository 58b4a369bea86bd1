// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// A packet's header. It is a wire format: docs/packet-format.md specifies it.

#include "code/code.h"
#include "fec/scheme.h"

#include <array>
#include <cstdint>
#include <memory>
#include <optional>

namespace gr::gpsk {

namespace format {

constexpr int max_payload_bytes = 8192;
constexpr int sequence_modulus = 1 << 24;
constexpr int header_bytes = 10;

} // namespace format

struct packet_header {
    const fec_scheme* fec =
        nullptr;    //!< with the format's version; null for a foreign one
    int length = 0; //!< of the payload in bytes, without its CRC
    int sequence = 0;
    int code_id = 0; //!< see code_id.h
};

using header_block = std::array<uint8_t, format::header_bytes>;

header_block pack(const packet_header& header);
//! Nothing if the CRC is wrong, or a field has a value that its version does not allow.
//! The header of an unknown version has no fields.
std::optional<packet_header> unpack(const header_block& block);

//! CRC-16/CCITT-FALSE.
int crc16(const void* data, size_t count);
//! The code that carries the header of a packet with this design.
const std::shared_ptr<const code>& header_code(design shape);

//! A code as a scheme labels it. Format 2 puts whole bits in each codeword.
std::shared_ptr<const code> labelled_for(const std::shared_ptr<const code>& c,
                                         const fec_scheme& fec);

} // namespace gr::gpsk
