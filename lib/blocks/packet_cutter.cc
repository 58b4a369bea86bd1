// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/packet_cutter.h"

#include "packet/format/header.h"
#include "support/check.h"

#include <fmt/format.h>
#include <gnuradio/block_detail.h>

#include <algorithm>
#include <cstdint>
#include <utility>

namespace gr::gpsk {

packet_cutter::packet_cutter(pmt::pmt_t length_key, pdu_queue& queue)
    : d_length_key(std::move(length_key)), d_queue(queue)
{
    d_payload.reserve(format::max_payload_bytes);
}

void packet_cutter::read(gr::block& block, const uint8_t* bytes, int count)
{
    int left = count;
    while (left > 0 && d_queue.empty()) {
        const int used = read_run(block, bytes + (count - left), left);
        block.consume(0, used);
        left -= used;
    }
    // Stream to Tagged Stream gives a file's last packet the full length too.
    if (d_missing > 0 && input_ends_after(block, 0))
        finish();
}

int packet_cutter::read_run(const gr::block& block, const uint8_t* bytes, int count)
{
    pmt::pmt_t length;
    for (const tag_t& tag : d_reader.read(block, 1))
        if (pmt::eqv(tag.key, d_length_key))
            length = tag.value;
    if (length)
        begin(length);
    else if (d_missing == 0 && !std::exchange(d_is_skipping, true))
        d_queue.skip(fmt::format("bytes that no \"{}\" tag covers (put a Stream to "
                                 "Tagged Stream with that key before this block)",
                                 pmt::symbol_to_string(d_length_key)));

    int run = d_missing > 0 ? std::min(count, d_missing) : count;
    const uint64_t first = block.detail()->nitems_read(0);
    const auto& tags = d_reader.read(block, run);
    for (const tag_t& tag : tags)
        if (tag.offset > first && pmt::eqv(tag.key, d_length_key))
            run = std::min(run, static_cast<int>(tag.offset - first));
    if (d_missing == 0)
        return run;

    for (const tag_t& tag : tags)
        if (tag.offset < first + run && !pmt::eqv(tag.key, d_length_key))
            d_metadata = pmt::dict_add(d_metadata, tag.key, tag.value);
    d_payload.insert(d_payload.end(), bytes, bytes + run);
    d_missing -= run;
    if (d_missing == 0)
        finish();
    return run;
}

void packet_cutter::begin(const pmt::pmt_t& length)
{
    mark_gap();
    const long bytes = pmt::is_integer(length) ? pmt::to_long(length) : 0;
    d_is_skipping = bytes < 1 || bytes > format::max_payload_bytes;
    if (d_is_skipping)
        return d_queue.skip(
            fmt::format("a packet whose length tag is {}: it must be 1 to {} bytes",
                        printable(pmt::write_string(length), 40),
                        format::max_payload_bytes));
    d_missing = static_cast<int>(bytes);
    d_metadata = pmt::make_dict();
    d_payload.clear();
}

void packet_cutter::finish()
{
    d_missing = 0;
    d_queue.push(
        pmt::cons(d_metadata, pmt::init_u8vector(d_payload.size(), d_payload.data())));
}

void packet_cutter::mark_gap()
{
    d_is_skipping = d_missing > 0;
    if (d_is_skipping)
        d_queue.skip(fmt::format("a packet that lacks {} of the bytes in its length tag",
                                 std::exchange(d_missing, 0)));
}

} // namespace gr::gpsk
