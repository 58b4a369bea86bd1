// SPDX-License-Identifier: GPL-3.0-or-later
#include "erasure/stream_receiver.h"

#include "support/check.h"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>

namespace gr::gpsk::erasure {
namespace {

// Remembered, so that two senders on one channel cause no datagram to come twice.
constexpr size_t most_streams = 4;
constexpr double longest_timeout = 3600;

} // namespace

stream_receiver::stream_receiver(double timeout)
    : d_timeout(in_range("timeout", timeout, 0.0, longest_timeout))
{
}

void stream_receiver::push(const uint8_t* packet, size_t size, double now)
{
    const std::optional<stream_header> header = read_header(packet, size);
    bytes body = header ? bytes(packet + header_bytes, packet + size) : bytes();
    if (!header || (!header->is_repair() && read_fragments(body).empty())) {
        ++d_out.counts.foreign_packets;
        return;
    }
    ++d_out.counts.packets;
    d_heard_at = now;
    stream_of(*header).add(*header, std::move(body), d_out);
}

double stream_receiver::poll(double now)
{
    if (d_timeout == 0 || d_streams.empty() || !d_streams.front().is_waiting())
        return never;
    if (now < d_heard_at + d_timeout)
        return d_heard_at + d_timeout;
    flush();
    return never;
}

void stream_receiver::flush()
{
    if (!d_streams.empty())
        d_streams.front().give_up(d_out);
}

incoming_stream& stream_receiver::stream_of(const stream_header& header)
{
    const auto found =
        std::find_if(d_streams.begin(), d_streams.end(), [&](const auto& stream) {
            return stream.owns(header);
        });
    if (found != d_streams.begin())
        flush();
    if (found != d_streams.end()) {
        d_streams.splice(d_streams.begin(), d_streams, found);
    } else {
        d_out.counts.restarts += d_streams.empty() ? 0 : 1;
        d_streams.emplace_front(header);
        if (d_streams.size() > most_streams)
            d_streams.pop_back();
    }
    return d_streams.front();
}

} // namespace gr::gpsk::erasure
