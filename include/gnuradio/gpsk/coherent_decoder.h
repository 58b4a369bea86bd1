// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <gnuradio/block.h>
#include <gnuradio/gpsk/constellation.h>
#include <memory>

namespace gr::gpsk {

/*!
 * \brief Exact ML decoding of the plain encoder's output, given the channel's gains.
 *
 * That holds for any antenna counts and correlation, while the gains last a codeword.
 *
 * The first rx_antennas inputs (1 to 64) are the antennas. The last is the gains, as the
 * fading channel puts them out: for each sample, a vector whose element
 * m * rx_antennas + n is the gain from transmit antenna m to receive antenna n. A
 * codeword is decoded with the mean of its T gain vectors. tx_antennas is 1 to T, or 0
 * for T.
 *
 * A "gpsk_frame" tag marks the start of a codeword. Other tags, follow_tags, realign
 * and the optional outputs are as in the decoder. The gains must be in step with the
 * antennas. One antenna that sends an "o" code sends plain PSK, which shows no boundary.
 */
class GPSK_API coherent_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<coherent_decoder>;

    static sptr make(const constellation::sptr& constellation,
                     int rx_antennas = 1,
                     int tx_antennas = 0,
                     bool follow_tags = true,
                     bool realign = false);

    //! How often realign has moved the codewords' boundary.
    virtual uint64_t realignments() const = 0;
};

} // namespace gr::gpsk
