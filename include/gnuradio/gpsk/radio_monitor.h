// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <gnuradio/gpsk/api.h>
#include <gnuradio/sync_block.h>
#include <memory>

namespace gr::gpsk {

/*!
 * \brief Counts a radio's overflows, underflows and late bursts.
 *
 * The optional stream input takes one channel of the radio's source. Each "rx_time" tag
 * after its first sample is an overflow; a retune also makes one. The port "async_msgs"
 * takes a USRP sink's messages. A mishap that several channels report counts once.
 *
 * When a count changes, it is sent on the port of its name ("overflows", "underflows" or
 * "late_bursts") as the pair (name . count).
 */
class GPSK_API radio_monitor : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<radio_monitor>;
    static sptr make();

    //! How often the source lost samples.
    virtual uint64_t overflows() const = 0;
    //! How often the sink ran dry, or lost a packet, within a burst.
    virtual uint64_t underflows() = 0;
    //! The reports of a burst that reached the device after its time.
    virtual uint64_t late_bursts() = 0;
    //! The samples that have come from the source.
    virtual uint64_t samples() const = 0;
};

} // namespace gr::gpsk
