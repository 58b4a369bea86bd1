// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/format/section.h"
#include "packet/rx/chain_leveller.h"
#include "packet/rx/demapper.h"
#include "packet/rx/section_decoder.h"
#include "waveform/waveform.h"

#include <cstdint>
#include <functional>

namespace gr::gpsk {

/*!
 * Collects a section's chains from a demodulator, and decodes them: it joins the
 * space-time code and the error correction. It is bound to no code.
 *
 * A section that the plain decoder gets right costs nothing more. Only one that fails its
 * check goes on, so none is lost to feedback that went wrong. With soft decisions and
 * error correction, the two decoders then take turns. Otherwise there is one round, of
 * hard decision feedback. If an antenna was disturbed, all that is first tried on the
 * chain_leveller's copies.
 */
class section_reader
{
public:
    section_reader(const synchroniser& waveform, int most_bytes, int max_rounds);

    //! Makes room for the longest section in this code.
    void reserve(const chain_demapper& demapper);

    //! Starts at the demodulator's next slot, for codewords of this design.
    void start(demodulator& source, design shape);
    //! Reads as far as it can with the samples before `end`. Returns whether the whole
    //! section is in, and lies before `end`: an earlier call may have read further.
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

    //! The rounds of feedback that the last decode() took.
    int rounds() const { return d_decoder.rounds(); }
    //! Whether the plain decoder was enough for it, and corrected fewer bits than the
    //! chains carry in so many slots.
    bool corrected_less_than(int slots, const section& part) const;
    received_chains& chains() { return d_chains; }

private:
    int d_most_bytes;
    int d_max_rounds;
    bool d_was_plain = false;
    int64_t d_end = 0; // the sample after the last one that was read
    demodulator* d_source = nullptr;
    received_chains d_chains;
    chain_leveller d_leveller;
    section_decoder d_decoder;
};

} // namespace gr::gpsk
