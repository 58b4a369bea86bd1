// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_support.h"

#include "blocks/input_tags.h"
#include "support/check.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>

namespace gr::gpsk {

const pmt::pmt_t& frame_key()
{
    static const pmt::pmt_t key = pmt::intern("gpsk_frame");
    return key;
}

pmt::pmt_t length_key_of(const std::string& length_tag)
{
    if (length_tag.empty())
        refuse("length_tag is empty: it must be a tag's key (try \"packet_len\")");
    return pmt::intern(length_tag);
}

bool input_is_done(const gr::block& block)
{
    const auto& reader = block.detail()->input(0);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done();
}

bool input_ends_after(const gr::block& block, int available, int port)
{
    // The writer may have added items and finished since the scheduler looked.
    const auto& reader = block.detail()->input(port);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && reader->items_available() == available;
}

bool any_input_ends_after(const gr::block& block, int available)
{
    for (int port = 0; port < block.detail()->ninputs(); ++port)
        if (input_ends_after(block, available, port))
            return true;
    return false;
}

const std::vector<tag_t>& tag_reader::read(const gr::block& block, int count)
{
    const auto by_offset = [](const tag_t& a, const tag_t& b) {
        return a.offset < b.offset;
    };
    const block_detail_sptr detail = block.detail();
    d_tags.clear();
    for (int port = 0; port < detail->ninputs(); ++port) {
        get_input_tags(*detail, d_port_tags, port, count, block.unique_id());
        const auto earlier = static_cast<ptrdiff_t>(d_tags.size());
        for (const tag_t& tag : d_port_tags) {
            const auto [from, to] = std::equal_range(
                d_tags.begin(), d_tags.begin() + earlier, tag, by_offset);
            const bool seen = std::any_of(from, to, [&tag](const tag_t& other) {
                return pmt::eqv(other.key, tag.key) && pmt::equal(other.value, tag.value);
            });
            if (!seen)
                d_tags.push_back(tag);
        }
        std::inplace_merge(
            d_tags.begin(), d_tags.begin() + earlier, d_tags.end(), by_offset);
    }
    return d_tags;
}

void write_tag(const gr::block& block, tag_t tag, uint64_t offset)
{
    const block_detail_sptr detail = block.detail();
    tag.offset = offset;
    for (int port = 0; port < detail->noutputs(); ++port)
        detail->add_item_tag(port, tag);
}

void invalid_index_report::update(uint64_t count, const logger_ptr& log, int code_size)
{
    d_count = count;
    if (count == 0 || d_logged)
        return;
    d_logged = true;
    log->warn("an index is outside 0 to {} and is taken as 0; invalid_indices() counts "
              "this and any more",
              code_size - 1);
}

} // namespace gr::gpsk
