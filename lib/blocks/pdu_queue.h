// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/counter_port.h"

#include <gnuradio/basic_block.h>
#include <gnuradio/logger.h>

#include <cstdint>
#include <deque>
#include <string_view>

namespace gr::gpsk {

//! The PDUs of bytes that wait to be sent, and the ends of the stream between them.
class pdu_queue
{
public:
    //! Gives the block the port "refused_messages".
    pdu_queue(gr::basic_block& block, logger_ptr log);

    //! Takes a PDU of bytes, text or PMT_EOF, and skips anything else.
    void push(const pmt::pmt_t& message);
    //! Makes a PDU that was taken the next again.
    void put_back(const pmt::pmt_t& pdu);
    pmt::pmt_t pop();

    bool empty() const { return d_messages.empty(); }
    //! Whether a PDU is next, and not an end.
    bool has_pdu() const { return !empty() && !pmt::is_eof_object(d_messages.front()); }

    //! Logs and counts something that is not sent.
    void skip(std::string_view what);
    uint64_t skipped() const { return d_skipped.count(); }

private:
    void append(const pmt::pmt_t& message);

    logger_ptr d_log;
    counter_port d_skipped;
    std::deque<pmt::pmt_t> d_messages;
    size_t d_bytes = 0; // of memory, roughly
    bool d_has_warned = false;
};

} // namespace gr::gpsk
