// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/header.h"

#include "code/spec.h"

#include <boost/crc.hpp>

namespace gr::gpsk {
namespace {

constexpr int header_fields_bytes = 8;

int crc16(const void* data, size_t count)
{
    boost::crc_ccitt_false_t crc;
    crc.process_bytes(data, count);
    return static_cast<int>(crc.checksum());
}

void put(header_block& block, int first, int count, int value)
{
    for (int i = 0; i < count; ++i)
        block[first + i] = static_cast<uint8_t>(value >> 8 * (count - 1 - i));
}

int get(const header_block& block, int first, int count)
{
    int value = 0;
    for (int i = 0; i < count; ++i)
        value = value << 8 | block[first + i];
    return value;
}

} // namespace

header_block pack(const packet_header& header)
{
    header_block block{};
    put(block, 0, 1, header.fec->format << 4 | header.fec->field);
    put(block, 1, 2, header.length);
    put(block, 3, 3, header.sequence);
    put(block, 6, 2, header.code_id);
    put(block, header_fields_bytes, 2, crc16(block.data(), header_fields_bytes));
    return block;
}

std::optional<packet_header> unpack(const header_block& block)
{
    if (get(block, header_fields_bytes, 2) != crc16(block.data(), header_fields_bytes))
        return std::nullopt;
    if (block[0] >> 4 != 1)
        return packet_header{};
    for (const fec_scheme& fec : fec_schemes())
        if (fec.field == (block[0] & 0xf) &&
            get(block, 1, 2) <= format::max_payload_bytes)
            return packet_header{
                &fec, get(block, 1, 2), get(block, 3, 3), get(block, 6, 2)
            };
    return std::nullopt;
}

int id_of(const code& c) { return crc16(c.name.data(), c.name.size()); }

const std::shared_ptr<const code>& header_code(design shape)
{
    const auto make = [](const char* spec) {
        return std::make_shared<const code>(parse_spec(spec));
    };
    static const std::shared_ptr<const code> codes[] = { make("o:2"),
                                                         make("o:2@4"),
                                                         make("v4:1") };
    return codes[number_of(shape)];
}

} // namespace gr::gpsk
