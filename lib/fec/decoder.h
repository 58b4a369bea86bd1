// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/bcjr.h"
#include "fec/interleaver.h"
#include "fec/viterbi.h"

#include <cstdint>
#include <vector>

namespace gr::gpsk {

//! The inverse of fec_encoder. An LLR is the natural logarithm of P(1) / P(0). Its
//! scratch space grows to the longest section that it has decoded.
class fec_decoder
{
public:
    /*!
     * The most likely bytes, by the Viterbi decoder unless no sign is wrong.
     *
     * \param llrs fec.sent_bits() of them, in the order on the air
     * \param data receives byte_count bytes
     */
    void decode(const float* llrs, int byte_count, const fec_scheme& fec, uint8_t* data);

    //! Takes up a section that is coded, for rounds of the BCJR decoder.
    void start_rounds(int byte_count, const fec_scheme& fec);
    //! One round, with the arguments of decode().
    void decode_softly(const float* llrs, uint8_t* data);
    //! After a round: what the code and all the other bits say of each bit on the air.
    void write_extrinsic(float scale, float* llrs);

private:
    void pack_bits(int byte_count, uint8_t* data) const;

    viterbi_decoder d_viterbi;
    bcjr_decoder d_bcjr;
    const fec_scheme* d_round_fec = nullptr;
    int d_round_bytes = 0;
    std::vector<int32_t> d_places; // in the BCJR decoder, of each bit on the air
    std::vector<int16_t> d_fixed;  // LLRs in its unit, in the order on the air
    interleaver d_interleaver;
    std::vector<int8_t> d_rounded; // in the order on the air
    std::vector<int8_t> d_sorted;  // in the mother code's
    std::vector<int32_t> d_soft;   // the same, for the Viterbi decoder
    bytes d_plain;                 // a bit in each element
};

} // namespace gr::gpsk
