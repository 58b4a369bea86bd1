// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <gnuradio/block.h>
#include <gnuradio/gpsk/constellation.h>
#include <memory>
#include <string>

namespace gr::gpsk {

/*!
 * \brief Differential decoding to max-log LLRs, one for each of the mapper's bits.
 *
 * A positive LLR means bit 1, as in gr-fec. Samples that are not finite give zeros.
 * rx_antennas, frame_len, tags, the warning, follow_tags and realign are as in the
 * decoder. A tag goes on the first LLR of its codeword's share.
 *
 * In a code of 2^b codewords, each gives b floats, most significant bit first. They are
 * exact for the decoder's metric, whose header says where that is ML. Any other code, of
 * up to 2^20 codewords, gives them a group at a time, and a short last group when the
 * stream ends. Those come from the groups that differ from the best in one codeword. That
 * is slower, and suits error correction badly, since one wrong codeword spoils many bits.
 *
 * snr_db, from -100 to 100, and scaling change only the LLRs' size. With the scaling
 * "natural" they are natural logarithms for a channel of unit mean gain at that SNR.
 * "gr-fec" gives a quarter of them, limited to 2 either way. It is for the decoders that
 * natural ones saturate: gr-fec's convolutional decoder, and its LDPC decoder with the
 * default sigma. In GNU Radio 3.10.12 that one has no sigma, and takes "natural".
 */
class GPSK_API soft_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<soft_decoder>;
    static sptr make(const constellation::sptr& constellation,
                     int rx_antennas = 1,
                     int frame_len = 0,
                     double snr_db = 10.0,
                     bool follow_tags = true,
                     bool realign = false,
                     const std::string& scaling = "natural");

    //! The SNR that the LLRs are scaled for, in dB.
    virtual double snr_db() const = 0;
    //! Change that SNR, also while the flowgraph runs.
    virtual void set_snr_db(double snr_db) = 0;
    //! How often realign has moved the boundary of the codewords or the frames.
    virtual uint64_t realignments() const = 0;
};

} // namespace gr::gpsk
