// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/pdu_queue.h"

#include "packet/format/header.h"

#include <fmt/format.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace gr::gpsk {
namespace {

constexpr size_t large_queue_mib = 16; // half a minute on the air at 4 Mbit/s
constexpr size_t pdu_overhead = 200;   // bytes: a pair, a vector and their pointers

size_t memory_of(const pmt::pmt_t& message)
{
    return pdu_overhead + (pmt::is_pair(message) ? pmt::length(pmt::cdr(message)) : 0);
}

//! Text as a PDU, and any other message as it is. A Message Strobe sends a bare symbol,
//! and an edit box by default a pair of its key and the symbol.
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

} // namespace

pdu_queue::pdu_queue(gr::basic_block& block, logger_ptr log)
    : d_log(std::move(log)), d_skipped(block, "refused_messages")
{
}

void pdu_queue::push(const pmt::pmt_t& message)
{
    const pmt::pmt_t pdu = with_text_as_bytes(message);
    if (pmt::is_eof_object(pdu))
        return append(pdu);
    if (!pmt::is_pair(pdu) || !pmt::is_u8vector(pmt::cdr(pdu)))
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
    d_messages.push_back(message);
    d_bytes += memory_of(message);
    if (d_bytes > large_queue_mib << 20 && !std::exchange(d_has_warned, true))
        d_log->warn("{} PDUs are waiting in over {} MiB, as they come faster than they "
                    "are sent (use the stream input, or send one for each message from "
                    "the port \"sent\")",
                    d_messages.size(),
                    large_queue_mib);
}

void pdu_queue::put_back(const pmt::pmt_t& pdu)
{
    d_messages.push_front(pdu);
    d_bytes += memory_of(pdu);
}

pmt::pmt_t pdu_queue::pop()
{
    pmt::pmt_t message = std::move(d_messages.front());
    d_messages.pop_front();
    d_bytes -= memory_of(message);
    return message;
}

void pdu_queue::skip(std::string_view what)
{
    d_log->warn("skipping {}", what);
    d_skipped.increment();
}

} // namespace gr::gpsk
