// SPDX-License-Identifier: GPL-3.0-or-later
#include "erasure/stream_sender.h"

#include "erasure/reed_solomon.h"
#include "support/check.h"

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace gr::gpsk::erasure {
namespace {

constexpr double sharing_wait = 0.01; // seconds that a datagram waits for company
constexpr double longest_pause = 60;

} // namespace

stream_sender::stream_sender(
    int data, int repair, int packet_size, double pause, uint32_t stream)
    : d_data(in_range("data", data, 1, most_rows - 1)),
      d_repair(in_range("repair", repair, 0, most_rows - data)),
      d_packet_size(in_range<int>("packet_size", packet_size, 1, most_fragment_bytes)),
      d_pause(in_range("pause", pause, 0.0, longest_pause)),
      d_block{ stream }
{
}

void stream_sender::push(const uint8_t* datagram, size_t size, double now)
{
    in_range<size_t>("a datagram's length", size, 0, most_datagram_bytes);
    if (!has_room_for(size)) // one that is split can be lost in two ways
        send_data();
    if (d_open.empty())
        d_opened_at = now;
    size_t done = 0;
    do {
        const size_t part = std::min(size - done, d_packet_size);
        append_fragment(
            d_open,
            { d_datagram, done == 0, done + part == size, datagram + done, part });
        done += part;
        if (!has_room_for(size)) // the next is likely to be as long
            send_data();
    } while (done < size);
    ++d_datagram;
    d_pushed_at = now;
}

double stream_sender::poll(double now)
{
    const double packet_due = d_opened_at + sharing_wait;
    const double block_due = d_pushed_at + d_pause;
    if (now >= block_due)
        flush();
    else if (now >= packet_due)
        send_data();
    if (!d_open.empty())
        return std::min(packet_due, block_due);
    return d_bodies.empty() ? never : block_due;
}

void stream_sender::flush()
{
    send_data();
    send_repair();
}

bool stream_sender::has_room_for(size_t size) const
{
    return d_open.size() + size <= number_bytes + d_packet_size;
}

void stream_sender::send_data()
{
    if (d_open.empty())
        return;
    stream_header header = d_block;
    header.index = static_cast<int>(d_bodies.size());
    d_ready.push_back(make_packet(header, d_open));
    d_bodies.push_back(std::exchange(d_open, {}));
    if (d_bodies.size() == d_data)
        send_repair();
}

void stream_sender::send_repair()
{
    if (d_bodies.empty())
        return;
    // In bare proportion, a short block would be much weaker than a full one: at 5% loss,
    // 2 of 3 loses 0.5% of its data, where 8 of 12 loses 0.008%. So it gets one more.
    const size_t share = (d_bodies.size() * d_repair + d_data - 1) / d_data;
    size_t length = 0;
    for (const bytes& body : d_bodies)
        length = std::max(length, body.size());
    std::vector<bytes> repairs(std::min(share + 1, d_repair));
    const auto padded_rows = [length](std::vector<bytes>& bodies) {
        std::vector<uint8_t*> rows;
        for (bytes& body : bodies) {
            body.resize(length);
            rows.push_back(body.data());
        }
        return rows;
    };

    stream_header header = d_block;
    header.index = header.data = static_cast<int>(d_bodies.size());
    header.repair = static_cast<int>(repairs.size());
    make_repair(padded_rows(d_bodies),
                header.index,
                padded_rows(repairs),
                static_cast<int>(length));
    for (const bytes& body : repairs) {
        d_ready.push_back(make_packet(header, body));
        ++header.index;
    }
    d_block.first += header.data;
    d_bodies.clear();
}

} // namespace gr::gpsk::erasure
