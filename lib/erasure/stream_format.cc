// SPDX-License-Identifier: GPL-3.0-or-later
#include "erasure/stream_format.h"

#include "erasure/reed_solomon.h"

#include <boost/endian/conversion.hpp>

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::gpsk::erasure {
namespace {

constexpr std::array<uint8_t, 3> magic_and_version{ 'G', 'S', 1 };
constexpr unsigned begins_bit = 0x8000, ends_bit = 0x4000, size_mask = 0x3fff;

void append_number(bytes& to, uint32_t value, size_t length)
{
    while (length-- > 0)
        to.push_back(static_cast<uint8_t>(value >> 8 * length));
}

} // namespace

bytes make_packet(const stream_header& header, const bytes& body)
{
    bytes packet(magic_and_version.begin(), magic_and_version.end());
    packet.reserve(header_bytes + body.size());
    append_number(packet, header.stream, 4);
    append_number(packet, header.first, 4);
    for (const int field : { header.index, header.data, header.repair })
        append_number(packet, field, 1);
    packet.insert(packet.end(), body.begin(), body.end());
    return packet;
}

std::optional<stream_header> read_header(const uint8_t* packet, size_t size)
{
    if (size < header_bytes + number_bytes + prefix_bytes || size > most_packet_bytes ||
        !std::equal(magic_and_version.begin(), magic_and_version.end(), packet))
        return std::nullopt;
    const stream_header header{ boost::endian::load_big_u32(packet + 3),
                                boost::endian::load_big_u32(packet + 7),
                                packet[11],
                                packet[12],
                                packet[13] };
    const int rows = header.data + header.repair;
    const bool is_possible =
        header.is_repair()
            ? header.index >= header.data && header.index < rows && rows <= most_rows
            : header.repair == 0 && header.index < most_rows - 1;
    return is_possible ? std::optional(header) : std::nullopt;
}

void append_fragment(bytes& body, const fragment& part)
{
    if (body.empty())
        append_number(body, part.datagram, number_bytes);
    const unsigned flags = (part.begins ? begins_bit : 0) | (part.ends ? ends_bit : 0);
    append_number(body, flags | static_cast<unsigned>(part.size), prefix_bytes);
    body.insert(body.end(), part.data, part.data + part.size);
}

std::vector<fragment> read_fragments(const bytes& body)
{
    std::vector<fragment> parts;
    for (size_t at = number_bytes; at + prefix_bytes <= body.size();) {
        const unsigned prefix = boost::endian::load_big_u16(&body[at]);
        if (prefix == 0) // the padding of a body that was restored
            break;
        at += prefix_bytes;
        const size_t size = prefix & size_mask;
        if (size > body.size() - at)
            return {};
        parts.push_back({ boost::endian::load_big_u32(body.data()) +
                              static_cast<uint32_t>(parts.size()),
                          (prefix & begins_bit) != 0,
                          (prefix & ends_bit) != 0,
                          body.data() + at,
                          size });
        at += size;
    }
    return parts;
}

} // namespace gr::gpsk::erasure
