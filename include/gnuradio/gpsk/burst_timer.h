// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <gnuradio/gpsk/api.h>
#include <gnuradio/sync_block.h>
#include <memory>
#include <string>

namespace gr::gpsk {

/*!
 * \brief Gives each burst a time on a radio's clock, so that its channels start together.
 *
 * The streams of all `channels` pass unchanged, and sample_rate is the device's, in Hz.
 *
 * Beside each length_tag on input 0, every output gets a "tx_time" tag. Queued bursts
 * follow each other at most 0.1 ms apart. After a pause, a burst is timed lead seconds
 * ahead. One that has a "tx_time" on input 0 keeps it, or loses it with a warning if it
 * is no time. None is let through more than twice the lead ahead, so the radio's queue is
 * short and stopping is prompt.
 *
 * The block does not call the device, so its thread never needs Python's lock. It asks
 * through wants_time(): once every block has started, each second, and after a late
 * burst. It holds the first burst until set_time() answers. In Python,
 * gpsk.follow_clock(timer, read_seconds) does the answering.
 *
 * Connect a USRP sink's "async_msgs" to the port of that name. A late burst then
 * restarts the schedule with twice the lead, up to 8 times the lead that was asked for.
 * Each 10 s without one halve it again. The late burst is not sent again.
 */
class GPSK_API burst_timer : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<burst_timer>;
    static sptr make(int channels,
                     double sample_rate,
                     double lead = 0.05,
                     const std::string& length_tag = "packet_len");

    //! Whether the block would like a reading of the device's clock.
    virtual bool wants_time() const = 0;
    //! Tells it the device's time, in seconds, as just read.
    virtual void set_time(double seconds) = 0;
    //! Follows a change of the device's rate.
    virtual void set_sample_rate(double sample_rate) = 0;
    //! The bursts that have been given a time.
    virtual uint64_t bursts() const = 0;
    //! The seconds until the last of them has left the antennas, or 0.
    virtual double backlog() const = 0;
    //! The lead now in use, in seconds.
    virtual double lead() const = 0;
    //! When the last burst ends on the device's clock, in seconds, or 0.
    virtual double end_time() const = 0;
};

} // namespace gr::gpsk
