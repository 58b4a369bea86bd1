// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/framer.h"

#include "support/check.h"

namespace gr::gpsk {

framer::framer(const std::shared_ptr<const code>& c, fec_mode fec)
    : d_header_groups(header_code(c->shape)),
      d_groups(c),
      d_fec(fec),
      d_code_id(id_of(*c))
{
}

int framer::header_length() const
{
    return static_cast<int>(
        d_header_groups.codewords_for(coded_bits(format::header_bytes, fec_mode::cc)));
}

int framer::payload_length(int byte_count) const
{
    in_range("the payload's length", byte_count, 0, format::max_payload_bytes);
    return static_cast<int>(
        d_groups.codewords_for(coded_bits(byte_count + format::crc_bytes, d_fec)));
}

packet_header framer::header_for(size_t byte_count, int sequence) const
{
    in_range<size_t>("the payload's length", byte_count, 0, format::max_payload_bytes);
    return { format::version,
             d_fec,
             static_cast<int>(byte_count),
             not_negative("sequence", sequence) % format::sequence_modulus,
             d_code_id };
}

const std::vector<int32_t>& framer::header_indices(const packet_header& header)
{
    header_block block = pack(header);
    scramble(block.data(), format::header_bytes, 0);
    return map_bits(d_encoder.encode(block.data(), format::header_bytes, fec_mode::cc),
                    d_header_groups,
                    d_indices);
}

const std::vector<int32_t>& framer::payload_indices(const packet_header& header,
                                                    const uint8_t* payload)
{
    const uint32_t crc = payload_crc(header, payload);
    d_section.assign(payload, payload + header.length);
    for (const int shift : { 24, 16, 8, 0 })
        d_section.push_back(static_cast<uint8_t>(crc >> shift));
    const int count = header.length + format::crc_bytes;
    scramble(d_section.data(), count, header.sequence);
    return map_bits(
        d_encoder.encode(d_section.data(), count, header.fec), d_groups, d_indices);
}

const std::vector<int32_t>&
map_bits(const bytes& bits, const grouping& groups, std::vector<int32_t>& indices)
{
    const auto total =
        static_cast<int>(groups.codewords_for(static_cast<int64_t>(bits.size())));
    indices.resize(total);
    size_t next = 0;
    for (int first = 0; first < total; first += groups.length()) {
        const int codewords = std::min(groups.length(), total - first);
        uint64_t value = 0;
        for (int bit = 0; bit < groups.bits_in(codewords); ++bit, ++next)
            value = value << 1 | (next < bits.size() ? bits[next] : 0);
        groups.spread(value, codewords, &indices[first]);
    }
    return indices;
}

} // namespace gr::gpsk
