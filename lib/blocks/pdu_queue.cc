// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/pdu_queue.h"

#include "packet/format/header.h"
#include "support/check.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace gr::gpsk {
namespace {

constexpr size_t large_queue_mib = 16; // half a minute on the air at 4 Mbit/s
constexpr size_t pdu_overhead = 200;   // bytes: a pair, a vector and their pointers
constexpr std::chrono::seconds long_delay{ 1 };
constexpr const char* overload_remedy = "set max_queued, use the stream input, or send "
                                        "one for each message from the port \"sent\"";

size_t memory_of(const pmt::pmt_t& message)
{
    return pdu_overhead + (pmt::is_pair(message) ? pmt::length(pmt::cdr(message)) : 0);
}

} // namespace

pmt::pmt_t with_text_as_bytes(const pmt::pmt_t& message)
{
    const bool is_pair = pmt::is_pair(message);
    const pmt::pmt_t body = is_pair ? pmt::cdr(message) : message;
    if (!pmt::is_symbol(body))
        return message;
    const std::string text = pmt::symbol_to_string(body);
    return pmt::cons(
        is_pair ? pmt::car(message) : pmt::PMT_NIL,
        pmt::init_u8vector(text.size(), reinterpret_cast<const uint8_t*>(text.data())));
}

pdu_queue::pdu_queue(gr::basic_block& block, logger_ptr log, int max_queued)
    : d_log(std::move(log)),
      d_most(not_negative("max_queued", max_queued)),
      d_skipped(block, "refused_messages"),
      d_dropped(block, "dropped_packets")
{
}

void pdu_queue::push(const pmt::pmt_t& message)
{
    const pmt::pmt_t pdu = with_text_as_bytes(message);
    if (pmt::is_eof_object(pdu))
        return append(pdu);
    if (!is_pdu_of_bytes(pdu))
        return skip("a message that is not a PDU of bytes, or text");
    if (const size_t length = pmt::length(pmt::cdr(pdu));
        length > format::max_payload_bytes)
        return skip(fmt::format("a PDU of {} bytes: a packet holds at most {}",
                                length,
                                format::max_payload_bytes));
    append(pdu);
}

void pdu_queue::append(const pmt::pmt_t& message)
{
    d_messages.push_back({ message, clock::now() });
    d_bytes += memory_of(message);
    d_pdus += pmt::is_eof_object(message) ? 0 : 1;
    if (d_most == 0)
        watch_growth();
    while (d_most > 0 && d_pdus > d_most)
        drop_oldest();
}

void pdu_queue::put_back(const pmt::pmt_t& pdu)
{
    d_messages.push_front({ pdu, clock::now() });
    d_bytes += memory_of(pdu);
    ++d_pdus;
}

pmt::pmt_t pdu_queue::pop() { return remove(d_messages.begin()); }

pmt::pmt_t pdu_queue::remove(const std::deque<entry>::iterator& place)
{
    pmt::pmt_t message = std::move(place->message);
    d_messages.erase(place);
    d_bytes -= memory_of(message);
    d_pdus -= pmt::is_eof_object(message) ? 0 : 1;
    return message;
}

void pdu_queue::drop_oldest()
{
    remove(std::find_if(d_messages.begin(), d_messages.end(), [](const entry& each) {
        return !pmt::is_eof_object(each.message);
    }));
    if (d_dropped.count() == 0)
        d_log->warn("more than max_queued = {} PDUs were waiting, so the oldest is "
                    "dropped; dropped_packets counts this and any more",
                    d_most);
    d_dropped.increment();
}

void pdu_queue::watch_growth()
{
    if (d_bytes > large_queue_mib << 20 && !std::exchange(d_has_warned_of_memory, true))
        d_log->warn("{} PDUs are waiting in over {} MiB, as they come faster than they "
                    "are sent ({})",
                    d_pdus,
                    large_queue_mib,
                    overload_remedy);
    // A sender that keeps a long queue full has a long delay, but not a growing one.
    const std::chrono::duration<double> delay =
        d_messages.back().queued_at - d_messages.front().queued_at;
    if (delay < long_delay)
        d_usual = d_pdus == 1 ? 1 : std::max(d_usual, d_pdus);
    else if (d_pdus > d_usual + d_usual / 4 + 2 &&
             !std::exchange(d_has_warned_of_delay, true))
        d_log->warn("the delay is {:.1f} s and growing, as PDUs come faster than they "
                    "are sent ({})",
                    delay.count(),
                    overload_remedy);
}

void pdu_queue::skip(std::string_view what)
{
    d_log->warn("skipping {}", what);
    d_skipped.increment();
}

} // namespace gr::gpsk
