// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/block_support.h"
#include "blocks/pdu_queue.h"

#include <gnuradio/block.h>

#include <cstdint>
#include <vector>

namespace gr::gpsk {

//! Cuts a tagged stream of bytes into PDUs, whose metadata is the tags on their bytes.
//! A packet may be longer than the stream's buffer.
class packet_cutter
{
public:
    packet_cutter(pmt::pmt_t length_key, pdu_queue& queue);

    //! Reads a block's input 0 until a PDU is queued, and consumes what it has read.
    //! At the stream's end, a packet that is not complete is queued as it is.
    void read(gr::block& block, const uint8_t* bytes, int count);
    //! Bytes were lost, and with them any packet that was begun.
    void mark_gap();

private:
    //! Reads up to the next length tag or the packet's end, and returns how many bytes.
    int read_run(const gr::block& block, const uint8_t* bytes, int count);
    void begin(const pmt::pmt_t& length);
    void finish();

    pmt::pmt_t d_length_key;
    pdu_queue& d_queue;
    tag_reader d_reader;
    pmt::pmt_t d_metadata;
    std::vector<uint8_t> d_payload;
    int d_missing = 0;          // 0 between packets
    bool d_is_skipping = false; // bytes that have been reported
};

} // namespace gr::gpsk
