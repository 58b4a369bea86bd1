// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/encoder.h"
#include "packet/format/section.h"

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace gr::gpsk {

//! How payloads are sent: their code and their error correction. It never changes.
class transmission_mode
{
public:
    //! Refuses a code that the scheme's format cannot send. With "cc", a shell code takes
    //! its recommended scheme.
    transmission_mode(std::shared_ptr<const code> c, const fec_scheme& fec);

    const std::shared_ptr<const code>& payload_code() const { return d_code; }
    const fec_scheme& fec() const { return *d_fec; }
    const grouping& header_groups() const { return d_header_groups; }
    const grouping& payload_groups() const { return d_payload_groups; }

    //! Of a long payload.
    double bits_per_slot() const;
    //! The header that a payload gets. Refuses one that is too long.
    packet_header header_for(int64_t byte_count, int sequence) const;

private:
    std::shared_ptr<const code> d_code;
    const fec_scheme* d_fec;
    int d_code_id;
    grouping d_header_groups;
    grouping d_payload_groups;
};

//! Turns a packet's sections into codeword indices. They hold until the next call.
class framer
{
public:
    framer();

    const std::vector<int32_t>& header_indices(const transmission_mode& mode,
                                               const header_block& block);
    const std::vector<int32_t>& payload_indices(const transmission_mode& mode,
                                                const packet_header& header,
                                                const uint8_t* payload);

private:
    const std::vector<int32_t>&
    encode(fec_encoder& encoder, const section& part, const grouping& groups);

    // Two encoders, so that each can keep its interleaver from packet to packet.
    fec_encoder d_header_encoder;
    fec_encoder d_payload_encoder;
    bytes d_section;
    std::vector<int32_t> d_indices;
};

} // namespace gr::gpsk
