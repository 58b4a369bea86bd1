// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/gpsk/api.h>
#include <memory>

namespace gr::gpsk {

/*!
 * \brief Brings a capture of 1 to 64 antennas to its sender's centre and sample rate.
 *
 * signal_offset is where the signal's centre lies in the capture. All are in hertz, and
 * sample_rate may be from 0.01 to 10,000 times signal_rate. The response is flat within
 * 0.42 of the lower rate.
 *
 * Unlike the stock resamplers it has no delay and holds nothing back when its input ends:
 * output k is the input at the time k / signal_rate. A tag on any input goes to every
 * output, on the first sample that is not before it.
 */
class GPSK_API tuner : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<tuner>;
    static sptr
    make(int antennas, double sample_rate, double signal_rate, double signal_offset = 0);
};

} // namespace gr::gpsk
