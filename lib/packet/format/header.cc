// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/format/header.h"

#include "code/spec.h"
#include "code/subset.h"

#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>
#include <iterator>
#include <utility>

namespace gr::gpsk {
namespace {

constexpr int header_fields_bytes = 8;
constexpr int version_bits = 4;
constexpr int sequence_bits = 24;

//! The widths of the fields that differ between versions, from version 1 on.
struct header_layout {
    int fec_bits;
    int length_bits;
    int code_bits;
};
constexpr header_layout header_layouts[] = { { 4, 16, 16 }, { 2, 14, 20 } };

} // namespace

int crc16(const void* data, size_t count)
{
    boost::crc_ccitt_false_t crc;
    crc.process_bytes(data, count);
    return static_cast<int>(crc.checksum());
}

header_block pack(const packet_header& header)
{
    const header_layout& layout = header_layouts[header.fec->format - 1];
    uint64_t fields = header.fec->format;
    fields = fields << layout.fec_bits | header.fec->field;
    fields = fields << layout.length_bits | header.length;
    fields = fields << sequence_bits | header.sequence;
    fields = fields << layout.code_bits | header.code_id;
    header_block block{};
    boost::endian::store_big_u64(block.data(), fields);
    boost::endian::store_big_u16(&block[header_fields_bytes],
                                 crc16(block.data(), header_fields_bytes));
    return block;
}

std::optional<packet_header> unpack(const header_block& block)
{
    if (boost::endian::load_big_u16(&block[header_fields_bytes]) !=
        crc16(block.data(), header_fields_bytes))
        return std::nullopt;
    auto take = [fields = boost::endian::load_big_u64(block.data())](int bits) mutable {
        return static_cast<int>(std::exchange(fields, fields << bits) >> (64 - bits));
    };
    const int version = take(version_bits);
    if (version < 1 || version > static_cast<int>(std::size(header_layouts)))
        return packet_header{};
    const header_layout& layout = header_layouts[version - 1];
    const int field = take(layout.fec_bits);
    packet_header header{
        nullptr, take(layout.length_bits), take(sequence_bits), take(layout.code_bits)
    };
    for (const fec_scheme& fec : fec_schemes())
        if (fec.format == version && fec.field == field)
            header.fec = &fec;
    if (!header.fec || header.length > format::max_payload_bytes)
        return std::nullopt;
    return header;
}

std::shared_ptr<const code> labelled_for(const std::shared_ptr<const code>& c,
                                         const fec_scheme& fec)
{
    return fec.format == 1 ? c : labelled_subset(c);
}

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
