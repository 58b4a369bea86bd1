// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/burst_buffers.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_double_mapped.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/tagged_stream_block.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <mutex>
#include <set>

namespace gr::gpsk {
namespace {

std::set<block_sptr> readers_of(buffer& samples)
{
    std::set<block_sptr> blocks;
    for (size_t i = 0; i < samples.nreaders(); ++i)
        blocks.insert(samples.reader(i)->link());
    return blocks;
}

bool waits_for_whole_bursts(const block_sptr& block)
{
    return std::dynamic_pointer_cast<tagged_stream_block>(block) != nullptr;
}

//! Connects a block that read one buffer to another, as the scheduler would have.
void move_reader(const block_sptr& block, const buffer_sptr& from, const buffer_sptr& to)
{
    const block_detail_sptr detail = block->detail();
    const int preload = static_cast<int>(block->history()) - 1;
    for (int port = 0; port < detail->ninputs(); ++port) {
        const buffer_reader_sptr old = detail->input(port);
        if (old && old->buffer() == from)
            detail->set_input(
                port,
                buffer_add_reader(
                    to, preload, block, static_cast<int>(old->sample_delay())));
    }
}

//! Replaces a block's output buffer, if that holds fewer than `length` items.
void enlarge(block_detail& writer, int port, int64_t length)
{
    const buffer_sptr old = writer.output(port);
    // A ring is never quite full. A reader's own kind of buffer must stay.
    if (old->bufsize() > length || !std::dynamic_pointer_cast<buffer_double_mapped>(old))
        return;
    const buffer_sptr larger = make_buffer(static_cast<int>(length + 1),
                                           old->get_sizeof_item(),
                                           1,
                                           1,
                                           old->link(),
                                           old->link());
    larger->set_transfer_type(transfer_type::HOST_TO_HOST);
    for (const block_sptr& reader : readers_of(*old))
        move_reader(reader, old, larger);
    writer.set_output(port, larger);
}

bool has_waiting_reader(buffer& samples)
{
    const std::set<block_sptr> readers = readers_of(samples);
    return std::any_of(readers.begin(), readers.end(), waits_for_whole_bursts);
}

//! Follows a block's outputs as far as their items are samples, or parts of them.
void enlarge_from(const block& writer, int64_t length, std::set<block_sptr>& visited)
{
    const block_detail_sptr detail = writer.detail();
    for (int port = 0; port < detail->noutputs(); ++port) {
        if (detail->output(port)->get_sizeof_item() > sizeof(gr_complex))
            continue;
        if (has_waiting_reader(*detail->output(port)))
            enlarge(*detail, port, length);
        for (const block_sptr& reader : readers_of(*detail->output(port)))
            if (visited.insert(reader).second)
                enlarge_from(*reader, length, visited);
    }
}

//! The most samples that the scheduler lets a block write at once.
int64_t most_written(block& writer)
{
    const block_detail_sptr detail = writer.detail();
    int64_t most = burst_room::unlimited;
    for (int port = 0; port < detail->noutputs(); ++port)
        if (detail->output(port)->get_sizeof_item() == sizeof(gr_complex))
            most = std::min<int64_t>(most, detail->output(port)->bufsize() / 2);
    // This was fixed from the buffer's first size.
    if (most != burst_room::unlimited && writer.is_set_max_noutput_items())
        most = std::min<int64_t>(most, writer.max_noutput_items());
    return most;
}

} // namespace

burst_room fit_whole_bursts(const gr::block& block, int64_t length)
{
    static std::mutex mutex; // two blocks that share a reader start at the same time
    const std::lock_guard lock(mutex);
    std::set<block_sptr> downstream;
    enlarge_from(block, length, downstream);

    burst_room room;
    const block_detail_sptr detail = block.detail();
    for (int port = 0; port < detail->noutputs(); ++port)
        if (buffer& samples = *detail->output(port); has_waiting_reader(samples))
            room.input = std::min<int64_t>(room.input, samples.bufsize() - 1);
    for (const block_sptr& each : downstream)
        if (waits_for_whole_bursts(each) && most_written(*each) < room.output) {
            room.output = most_written(*each);
            room.tightest = each->alias();
        }
    return room;
}

} // namespace gr::gpsk
