// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <gnuradio/block.h>
#include <gnuradio/gpsk/api.h>
#include <memory>

namespace gr::gpsk {

/*!
 * \brief Restores the datagrams of erasure_encoder from those of its packets that arrive.
 *
 * The input "pdus" takes the packets, in the order of their sending, and the output
 * "pdus" has whole datagrams in their order. One is passed on at once, unless an earlier
 * one may yet be repaired. That wait ends with the block, with the input, or after
 * `timeout` seconds (up to 3,600; 0 is no limit) without a packet.
 *
 * It needs none of the encoder's settings, and either may start again at any time.
 *
 * The ports "repaired_packets", "lost_packets", "lost_datagrams" and "foreign_packets"
 * send (name . count) when the count changes. A loss is counted once a later packet shows
 * it. What was sent before the first block that is heard is no loss.
 */
class GPSK_API erasure_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<erasure_decoder>;
    static sptr make(double timeout = 0.5);

    //! The data and repair packets that arrived.
    virtual uint64_t packets() const = 0;
    //! The datagrams that were passed on.
    virtual uint64_t datagrams() const = 0;
    //! The data packets that were restored.
    virtual uint64_t repaired_packets() const = 0;
    //! The data packets that neither arrived nor were restored.
    virtual uint64_t lost_packets() const = 0;
    //! The datagrams that had a part in those.
    virtual uint64_t lost_datagrams() const = 0;
    //! The messages that were not an encoder's packets.
    virtual uint64_t foreign_packets() const = 0;
    //! How often a new stream followed an earlier one.
    virtual uint64_t restarts() const = 0;
};

} // namespace gr::gpsk
