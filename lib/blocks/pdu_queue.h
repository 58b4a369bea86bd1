// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/counter_port.h"

#include <gnuradio/basic_block.h>
#include <gnuradio/logger.h>

#include <chrono>
#include <cstdint>
#include <deque>
#include <string_view>

namespace gr::gpsk {

//! Text as a PDU, and any other message as it is. A Message Strobe sends a bare symbol,
//! and an edit box by default a pair of its key and the symbol.
pmt::pmt_t with_text_as_bytes(const pmt::pmt_t& message);

inline bool is_pdu_of_bytes(const pmt::pmt_t& message)
{
    return pmt::is_pair(message) && pmt::is_u8vector(pmt::cdr(message));
}

//! The PDUs of bytes that wait to be sent, and the ends of the stream between them.
class pdu_queue
{
public:
    //! Gives the block the ports "refused_messages" and "dropped_packets". Beyond
    //! max_queued PDUs, unless that is 0, the oldest gives way.
    pdu_queue(gr::basic_block& block, logger_ptr log, int max_queued);

    //! Takes a PDU of bytes, text or PMT_EOF, and skips anything else.
    void push(const pmt::pmt_t& message);
    //! Makes a PDU that was taken the next again.
    void put_back(const pmt::pmt_t& pdu);
    pmt::pmt_t pop();

    bool empty() const { return d_messages.empty(); }
    //! Whether a PDU is next, and not an end.
    bool has_pdu() const
    {
        return !empty() && !pmt::is_eof_object(d_messages[0].message);
    }

    //! Logs and counts something that is not sent.
    void skip(std::string_view what);
    uint64_t skipped() const { return d_skipped.count(); }
    uint64_t dropped() const { return d_dropped.count(); }

private:
    using clock = std::chrono::steady_clock;
    struct entry {
        pmt::pmt_t message;
        clock::time_point queued_at;
    };

    void append(const pmt::pmt_t& message);
    pmt::pmt_t remove(const std::deque<entry>::iterator& place);
    void drop_oldest();
    void watch_growth();

    logger_ptr d_log;
    size_t d_most;
    counter_port d_skipped;
    counter_port d_dropped;
    std::deque<entry> d_messages;
    size_t d_pdus = 0;
    size_t d_bytes = 0; // of memory, roughly
    size_t d_usual = 0; // the most PDUs that have waited while the delay was short
    bool d_has_warned_of_memory = false;
    bool d_has_warned_of_delay = false;
};

} // namespace gr::gpsk
