// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_tags.h"

#include "blocks/block_support.h"
#include "blocks/metadata.h"
#include "blocks/time_tags.h"
#include "support/check.h"

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

namespace gr::gpsk {
namespace {

//! Whether a key would mislead the blocks that follow. packet_len counted the PDU's
//! bytes, and packet_tx itself obeys the next two. A relayed packet's rx_time would say
//! that samples were lost, and its rx_rate would set a throttle.
bool stays_off_the_burst(const std::string& key)
{
    return key == "packet_len" || key == "tx_code" || key == "tx_fec" ||
           key.rfind("rx_", 0) == 0;
}

} // namespace

burst_tags::burst_tags(pmt::pmt_t length_key) : d_length_key(std::move(length_key)) {}

void burst_tags::add(const pmt::pmt_t& key, const pmt::pmt_t& value, int64_t offset)
{
    tag_t& tag = d_tags.emplace_back();
    tag.key = key;
    tag.value = value;
    tag.offset = offset;
}

void burst_tags::prepare(const pmt::pmt_t& metadata, int64_t length)
{
    d_tags.clear();
    add(d_length_key, pmt::from_long(length));
    for_each_entry(metadata, [&](const pmt::pmt_t& key, const pmt::pmt_t& value) {
        const std::string name = pmt::symbol_to_string(key);
        if (pmt::eq(key, d_length_key) || stays_off_the_burst(name))
            return;
        // gr-uhd's sink ends its thread on a time in any form but its tuple.
        add(key,
            name == "tx_time" ? time_tuple(checked_tx_time(value)) : value,
            name == "tx_eob" ? length - 1 : 0);
    });
}

void burst_tags::write(const gr::block& block, uint64_t start) const
{
    for (tag_t tag : d_tags) {
        tag.srcid = block.alias_pmt();
        write_tag(block, tag, start + tag.offset);
    }
}

} // namespace gr::gpsk
