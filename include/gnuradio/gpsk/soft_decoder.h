// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/gpsk/constellation.h>
#include <memory>

namespace gr::gpsk {

/*!
 * \brief Differential decoding to max-log LLRs, for a code of 2^b codewords.
 *
 * They are exact for the decoder's metric, whose header says where that is ML.
 *
 * Each codeword gives b floats, in the order of the mapper's bits. A positive LLR means
 * bit 1, as in gr-fec. snr_db only scales them: they are natural logarithms for a channel
 * of unit mean gain at that SNR, from -100 to 100 dB. Samples that are not finite give
 * zeros. Inputs, frames and tags are as in the decoder; a tag goes on a codeword's first
 * LLR.
 */
class GPSK_API soft_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<soft_decoder>;
    static sptr make(const constellation::sptr& constellation,
                     int rx_antennas = 1,
                     int frame_len = 0,
                     double snr_db = 10.0);

    //! The SNR that the LLRs are scaled for, in dB.
    virtual double snr_db() const = 0;
    //! Change that SNR, also while the flowgraph runs.
    virtual void set_snr_db(double snr_db) = 0;
};

} // namespace gr::gpsk
