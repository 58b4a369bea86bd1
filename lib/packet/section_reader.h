// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/decoder.h"
#include "fec/encoder.h"
#include "packet/demapper.h"
#include "packet/section.h"
#include "waveform/waveform.h"

#include <cstdint>
#include <functional>
#include <vector>

namespace gr::gpsk {

/*!
 * Collects a section's chains from a demodulator, and decodes them: it joins the
 * space-time code and the error correction. It is bound to no code.
 *
 * A section that the plain decoder gets right costs nothing more. Only one that fails its
 * check is read again with feedback, so none is lost to feedback that went wrong.
 */
class section_reader
{
public:
    section_reader(const synchroniser& waveform, int most_bytes, bool feedback);

    //! Makes room for the longest section in this code.
    void reserve(const chain_demapper& demapper);

    //! Starts at the demodulator's next slot, for codewords of this design.
    void start(demodulator& source, design shape);
    //! Reads as far as it can with the samples before `end`. Returns whether the whole
    //! section is in.
    bool collect(const section& part,
                 const chain_demapper& demapper,
                 const history& samples,
                 int64_t end);

    /*!
     * Decodes a section that is in, until `is_right` takes it or feedback helps no more.
     *
     * \param data receives part.byte_count descrambled bytes before each `is_right`
     */
    bool decode(const section& part,
                chain_demapper& demapper,
                uint8_t* data,
                const std::function<bool()>& is_right);

    received_chains& chains() { return d_chains; }

private:
    int d_most_bytes;
    bool d_feedback;
    demodulator* d_source = nullptr;
    received_chains d_chains;
    fec_decoder d_decoder;
    fec_encoder d_encoder;
    std::vector<float> d_llrs;
    bytes d_scrambled; // as last decoded
};

} // namespace gr::gpsk
