// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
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
 * It needs no channel estimate, no gain control and no transmit antenna count. The inputs
 * have one sample for each symbol, and are in step with each other. rx_antennas is 1 to
 * 64, and frame_len is the encoder's. The first block of T samples is a reference, and so
 * is the one after each frame. A reference gives no index. A block with NaN or infinite
 * samples costs two codewords, whose indices are still valid.
 *
 * A tag moves to the codeword that it lies in, or from a reference to the next codeword.
 * With follow_tags, a "gpsk_frame" tag on any input marks a reference, at any offset, and
 * frames are counted from there. Without it they are counted from the first sample.
 *
 * Stock filters and channel models delay a stream and misplace its tags. The decoder
 * looks for that now and then, and logs one warning if it finds the stream out of step.
 * Noise and silence raise none. It does not check the frames if frame_len is above
 * 16,384.
 *
 * With realign it obeys no tags. It finds the codewords and the references from the
 * signal, and follows each slip, at several times the processor's cost. frame_len may
 * then be at most 16,384. The output is wrong until it has locked: at a high SNR for
 * about 130 codewords, and a dozen frames more. It moves the shorter way, by skipping
 * samples or by putting out indices that mean nothing. So a delay of under half a frame
 * leaves each codeword in its place in the output, as the demapper needs. A longer one
 * shifts the output by whole frames, and with a frame_len of 0 by any number of
 * codewords.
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
                     double memory = 0.0,
                     bool follow_tags = true,
                     bool realign = false);

    //! How often realign has moved the boundary of the codewords or the frames.
    virtual uint64_t realignments() const = 0;
};

} // namespace gr::gpsk
