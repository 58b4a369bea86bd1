// SPDX-License-Identifier: GPL-3.0-or-later
#include "erasure/incoming_stream.h"

#include "erasure/reed_solomon.h"

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace gr::gpsk::erasure {
namespace {

// A block this many data packets back is a stray copy. From further back, it is a
// recording that is played again, or the true stream after a false header.
constexpr int32_t most_lateness = 1024;

//! How far a count that wraps is ahead of another.
int32_t lead_of(uint32_t count, uint32_t other)
{
    return static_cast<int32_t>(count - other);
}

} // namespace

incoming_stream::incoming_stream(const stream_header& first_heard)
    : d_stream(first_heard.stream), d_first(first_heard.first)
{
    if (d_first == 0)
        d_due = 0;
}

bool incoming_stream::owns(const stream_header& header) const
{
    return header.stream == d_stream && lead_of(header.first, d_first) >= -most_lateness;
}

void incoming_stream::add(const stream_header& header, bytes body, stream_output& out)
{
    const int32_t lead = lead_of(header.first, d_first);
    if (lead < 0)
        return;
    if (lead > 0) {
        give_up(out);
        if (lead > d_next)
            lose(lead - d_next, out);
        d_first = header.first;
        d_bodies.clear();
        d_data = d_next = 0;
    }
    if (!fits_block(header, body.size())) {
        --out.counts.packets;
        ++out.counts.foreign_packets;
        return;
    }
    if (header.is_repair()) {
        d_data = header.data;
        d_length = body.size();
    }
    d_bodies.emplace(header.index, std::move(body));
    if (d_next < d_data && static_cast<int>(d_bodies.size()) >= d_data)
        repair(out);
    pass_on(out);
    if (header.index + 1 == header.data + header.repair)
        give_up(out);
}

void incoming_stream::give_up(stream_output& out)
{
    while (is_waiting()) {
        lose(1, out);
        ++d_next;
        pass_on(out);
    }
}

//! The data packets that the block is known to have.
int incoming_stream::known_data() const
{
    return d_data > 0 || d_bodies.empty() ? d_data : d_bodies.rbegin()->first + 1;
}

bool incoming_stream::fits_block(const stream_header& header, size_t length) const
{
    if (!header.is_repair())
        return d_data == 0 || (header.index < d_data && length <= d_length);
    if (d_data > 0)
        return header.data == d_data && length == d_length;
    return std::all_of(d_bodies.begin(), d_bodies.end(), [&](const auto& held) {
        return held.first < header.data && held.second.size() <= length;
    });
}

void incoming_stream::repair(stream_output& out)
{
    std::vector<uint8_t*> rows;
    std::vector<int> indices;
    for (int j = 0; j < d_data; ++j) {
        indices.push_back(j);
        if (d_bodies.count(j) == 0) { // a repair packet takes its place
            auto spare = d_bodies.extract(d_bodies.rbegin()->first);
            indices.back() = std::exchange(spare.key(), j);
            d_bodies.insert(std::move(spare));
            out.counts.repaired_packets += j >= d_next ? 1 : 0;
        }
        d_bodies[j].resize(d_length);
        rows.push_back(d_bodies[j].data());
    }
    restore(rows, indices, static_cast<int>(d_length));
}

void incoming_stream::pass_on(stream_output& out)
{
    for (; is_waiting() && d_bodies.count(d_next) > 0; ++d_next) {
        const std::vector<fragment> parts = read_fragments(d_bodies[d_next]);
        if (parts.empty())
            lose(1, out);
        for (const fragment& part : parts)
            join(part, out);
    }
}

void incoming_stream::lose(uint64_t packets, stream_output& out)
{
    d_is_intact = false;
    if (d_due)
        out.counts.lost_packets += packets;
}

void incoming_stream::join(const fragment& part, stream_output& out)
{
    if (!d_due && !part.begins)
        return;
    if (part.datagram != d_due) {
        if (d_due)
            out.counts.lost_datagrams += std::max(lead_of(part.datagram, *d_due), 0);
        d_is_intact = false;
    }
    if (part.begins) {
        d_partial.clear();
        d_is_intact = true;
    }
    if (d_partial.size() + part.size > most_datagram_bytes)
        d_is_intact = false;
    if (d_is_intact)
        d_partial.insert(d_partial.end(), part.data, part.data + part.size);
    d_due = part.datagram + (part.ends ? 1 : 0);
    if (!part.ends)
        return;
    ++(d_is_intact ? out.counts.datagrams : out.counts.lost_datagrams);
    if (d_is_intact)
        out.datagrams.push_back(d_partial);
    d_is_intact = false;
}

} // namespace gr::gpsk::erasure
