// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <gnuradio/block.h>
#include <gnuradio/gpsk/constellation.h>
#include <memory>

namespace gr::gpsk {

/*!
 * \brief Int32 codeword indices to one complex stream for each transmit antenna.
 *
 * The differential encoder sends the reference I, then S1, S2 S1 and so on, T samples
 * each. The plain one (differential false) sends S1, S2 and so on, for the coherent
 * decoder. Power summed over the antennas averages 1 in each slot.
 *
 * tx_antennas is 1 to T, or 0 for T. frame_len is the number of codewords after each
 * reference; 0 means one reference at the start. A "gpsk_frame" tag on an index starts
 * a new frame there, and each reference's first sample carries that tag. Other tags
 * move to the first sample of their codeword, on every output.
 */
class GPSK_API encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<encoder>;

    static sptr make(const constellation::sptr& constellation,
                     int tx_antennas = 0,
                     int frame_len = 0,
                     bool differential = true);

    //! How many indices were out of range. Each was sent as index 0.
    virtual uint64_t invalid_indices() const = 0;
};

} // namespace gr::gpsk
