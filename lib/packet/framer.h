// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/grouping.h"
#include "fec/fec.h"

namespace gr::gpsk {

//! Fills `indices` with the codewords for bits on the air, and returns it.
const std::vector<int32_t>&
map_bits(const bytes& bits, const grouping& groups, std::vector<int32_t>& indices);

//! Turns a payload into the codeword indices of a packet's two sections.
class framer
{
public:
    framer(const std::shared_ptr<const code>& c, fec_mode fec);

    //! The codewords in each section, without its reference.
    int header_length() const;
    int payload_length(int byte_count) const;

    //! The header that a payload gets. Refuses one that is too long.
    packet_header header_for(size_t byte_count, int sequence) const;

    //! Each result holds until the next call.
    const std::vector<int32_t>& header_indices(const packet_header& header);
    const std::vector<int32_t>& payload_indices(const packet_header& header,
                                                const uint8_t* payload);

private:
    grouping d_header_groups;
    grouping d_groups;
    fec_mode d_fec;
    int d_code_id;
    fec_encoder d_encoder;
    bytes d_section;
    std::vector<int32_t> d_indices;
};

} // namespace gr::gpsk
