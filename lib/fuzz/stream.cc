// SPDX-License-Identifier: GPL-3.0-or-later
#include "erasure/stream_receiver.h"
#include "erasure/stream_sender.h"
#include "fuzz/choices.h"
#include "fuzz/targets.h"

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <random>
#include <string_view>
#include <utility>
#include <vector>

namespace gr::gpsk::fuzz {
namespace {

using erasure::bytes;

struct sent_stream {
    std::vector<bytes> datagrams;
    std::vector<bytes> packets;
};

//! Datagrams of chosen lengths, at chosen times.
sent_stream send_stream(choices& choose, uint32_t id)
{
    const int data = choose.one_of({ 8, 1, 2, 3, 200 });
    const int repair = choose.one_of({ 4, 0, 1, 2, 56 });
    const int packet_size = choose.one_of({ 40, 1, 7, 1504, 8172 });
    erasure::stream_sender sender(data, repair, packet_size, 0.1, id);
    std::minstd_rand random(id);
    sent_stream sent;
    double now = 0;
    for (int left = choose.between(1, 24); left > 0; --left) {
        bytes datagram(std::min(choose.between(0, 63) * (packet_size + 3) / 16, 65535));
        std::generate(datagram.begin(), datagram.end(), random);
        sender.push(datagram.data(), datagram.size(), now);
        sender.poll(now += choose.one_of({ 0.0, 0.0, 0.02, 0.2 }));
        sent.datagrams.push_back(std::move(datagram));
    }
    sender.flush();
    sent.packets = sender.take();
    return sent;
}

//! Loses, repeats and swaps packets. What comes out must be a part of what went in.
void cross_lossy_link(choices& choose, erasure::stream_receiver& receiver, uint32_t id)
{
    sent_stream sent = send_stream(choose, id);
    bool is_clean = true;
    for (size_t n = 0; n < sent.packets.size(); ++n) {
        const int fate = choose.between(0, 7);
        is_clean &= fate < 4;
        if (fate == 4 && n + 1 < sent.packets.size())
            std::swap(sent.packets[n], sent.packets[n + 1]);
        if (fate < 6)
            receiver.push(sent.packets[n].data(), sent.packets[n].size(), 0);
        if (fate == 3)
            receiver.push(sent.packets[n / 2].data(), sent.packets[n / 2].size(), 0);
        if (fate == 5)
            receiver.poll(1);
    }
    const std::vector<bytes> early = receiver.take();
    require(!is_clean || early == sent.datagrams, "without loss, nothing waits");
    receiver.flush();
    auto rest = sent.datagrams.begin();
    for (const std::vector<bytes>& arrived : { early, receiver.take() })
        for (const bytes& datagram : arrived) {
            rest = std::find(rest, sent.datagrams.end(), datagram);
            require(rest != sent.datagrams.end(), "datagrams are right, and in order");
            ++rest;
        }
}

void hear_forgeries(choices& choose, erasure::stream_receiver& receiver)
{
    size_t heard = 0, given = 0;
    for (bytes& packet : send_stream(choose, 1).packets) {
        const int last = static_cast<int>(packet.size()) - 1;
        for (int edits = choose.between(0, 3); edits > 0; --edits)
            packet[choose.between(0, std::min(last, 40))] = choose.byte();
        if (choose.between(0, 7) == 7)
            packet.resize(choose.between(0, choose.flag() ? 9000 : 40));
        if (choose.between(0, 3) == 3)
            continue;
        const bytes exact = packet; // so that ASan sees a read past its end
        receiver.push(exact.data(), exact.size(), 0);
        heard += exact.size();
    }
    receiver.flush();
    for (const bytes& datagram : receiver.take()) {
        require(datagram.size() <= erasure::most_datagram_bytes, "datagrams are bounded");
        given += datagram.size() + 1;
    }
    require(given <= heard, "no more comes out than went in");
}

} // namespace

void stream(std::string_view input)
{
    choices choose(input);
    erasure::stream_receiver receiver(0.5);
    if (choose.flag())
        hear_forgeries(choose, receiver);
    // A forgery has at most three bytes of these ids right.
    cross_lossy_link(choose, receiver, 0x5eed0aaa);
    cross_lossy_link(choose, receiver, 0x5eed0bbb);
}

} // namespace gr::gpsk::fuzz
