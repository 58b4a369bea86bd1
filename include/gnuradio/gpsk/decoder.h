// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/gpsk/constellation.h>
#include <memory>

namespace gr::gpsk {

/*!
 * \brief Differential decoding: one stream per receive antenna to int32 indices.
 *
 * It is exact ML over two blocks and an unknown channel if all T antennas send, or if no
 * more antennas receive than send. Otherwise the signal has a low rank, which it ignores.
 * It makes no use of correlation between antennas.
 *
 * It needs no channel estimate, no gain control and no transmit antenna count.
 * rx_antennas is 1 to 64, and frame_len is the encoder's. A "gpsk_frame" tag on any
 * input marks a reference and realigns the decoder, at any offset. A tag moves to the
 * codeword that it lies in, or from a reference to the next codeword. A block with NaN
 * or infinite samples costs two codewords, whose indices are still valid.
 *
 * memory, from 0 to less than 1, turns on decision feedback: the reference becomes a
 * running mean of the blocks so far, each carried forward by the decisions. In a slow
 * channel 0.9 gains more than 2 dB in frame error rate. 0 is the paper's decoder.
 *
 * The optional outputs 1 to K give the decision statistic scaled to unit length, which
 * is the sent point when there is no noise.
 */
class GPSK_API decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<decoder>;

    static sptr make(const constellation::sptr& constellation,
                     int rx_antennas = 1,
                     int frame_len = 0,
                     double memory = 0.0);
};

} // namespace gr::gpsk
