// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <gnuradio/block.h>
#include <gnuradio/gpsk/api.h>
#include <memory>

namespace gr::gpsk {

/*!
 * \brief Adds repair packets to PDUs, so that erasure_decoder can restore lost ones.
 *
 * Each PDU of 0 to 65,535 bytes on the input "pdus" is a datagram, and so is text, as for
 * packet_tx. Metadata is not carried. The output "pdus" has packets for packet_tx: blocks
 * of `data` packets (1 to 255), each followed by `repair` more (256 in all at most). Any
 * `data` packets of a block restore it.
 *
 * A packet holds a datagram of packet_size bytes (1 to 8,172), and 20 bytes of its own.
 * Longer datagrams are split. Shorter ones share a packet, for which they wait up to 10
 * ms. After `pause` seconds (0 to 60) without input the block is closed short, with
 * repair packets in proportion and one more, up to `repair`.
 *
 * The sender's end closes the block too, and so does pmt.PMT_EOF, which is passed on. Any
 * other message is logged and skipped, and the port "refused_messages" sends (name .
 * count).
 */
class GPSK_API erasure_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<erasure_encoder>;
    static sptr
    make(int data = 8, int repair = 4, int packet_size = 1504, double pause = 0.1);

    //! The messages that were skipped.
    virtual uint64_t refused_messages() const = 0;
};

} // namespace gr::gpsk
