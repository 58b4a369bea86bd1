// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/tx/framer.h"

#include "code/shell.h"
#include "packet/format/code_id.h"
#include "support/check.h"

#include <string>
#include <utility>

namespace gr::gpsk {
namespace {

//! Format 1 has no shells. Its "cc" is every default, and so stands for no choice.
const fec_scheme& scheme_for(const code& c, const fec_scheme& asked)
{
    if (!c.sphere || asked.format != 1)
        return asked;
    if (!asked.is_coded())
        refuse("{} needs error correction (try fec {})", c.name, recommended_fec(c));
    return fec_named(std::string(recommended_fec(c)));
}

} // namespace

transmission_mode::transmission_mode(std::shared_ptr<const code> c, const fec_scheme& fec)
    : d_code(std::move(c)),
      d_fec(&scheme_for(*d_code, fec)),
      d_code_id(id_of(*d_code, d_fec->format)),
      d_header_groups(header_code(d_code->shape)),
      d_payload_groups(labelled_for(d_code, *d_fec))
{
}

double transmission_mode::bits_per_slot() const
{
    return d_fec->rate() * d_payload_groups.bits() / d_payload_groups.length() /
           d_code->block_length();
}

packet_header transmission_mode::header_for(int64_t byte_count, int sequence) const
{
    in_range<int64_t>("the payload's length", byte_count, 0, format::max_payload_bytes);
    return { d_fec,
             static_cast<int>(byte_count),
             not_negative("sequence", sequence) % format::sequence_modulus,
             d_code_id };
}

framer::framer()
    : d_header_encoder(format::header_bytes), d_payload_encoder(format::max_section_bytes)
{
    d_section.reserve(format::max_section_bytes);
    d_indices.reserve(longest_section().sent_bits()); // a codeword has at least one bit
}

const std::vector<int32_t>& framer::header_indices(const transmission_mode& mode,
                                                   const header_block& block)
{
    d_section.assign(block.begin(), block.end());
    return encode(d_header_encoder, header_section(), mode.header_groups());
}

const std::vector<int32_t>& framer::payload_indices(const transmission_mode& mode,
                                                    const packet_header& header,
                                                    const uint8_t* payload)
{
    d_section.assign(payload, payload + header.length);
    for (const uint8_t byte : payload_crc(header, payload))
        d_section.push_back(byte);
    return encode(d_payload_encoder, payload_section(header), mode.payload_groups());
}

const std::vector<int32_t>&
framer::encode(fec_encoder& encoder, const section& part, const grouping& groups)
{
    scramble(part, d_section.data());
    map_bits(
        encoder.encode(d_section.data(), part.byte_count, *part.fec), groups, d_indices);
    return d_indices;
}

} // namespace gr::gpsk
