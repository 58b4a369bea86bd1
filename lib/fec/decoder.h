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
     * The most likely bytes, by the Viterbi decoder.
     *
     * \param llrs fec.sent_bits() of them, in the order on the air
     * \param data receives byte_count bytes
     */
    void decode(const float* llrs, int byte_count, const fec_scheme& fec, uint8_t* data);

    //! How many LLRs of the last decode(), of so many bytes, had the wrong sign.
    int corrected_bits(int byte_count, const fec_scheme& fec) const;

    /*!
     * As decode(), by the BCJR decoder, for a scheme that is coded.
     *
     * \param extrinsic receives, in the order of `llrs`, what the code and all the other
     *                  bits say of each
     */
    void decode_softly(const float* llrs,
                       int byte_count,
                       const fec_scheme& fec,
                       uint8_t* data,
                       float* extrinsic);

private:
    void pack_bits(int byte_count, uint8_t* data) const;

    viterbi_decoder d_viterbi;
    bcjr_decoder d_bcjr{ 0 };
    int d_bcjr_steps = 0;
    std::vector<float> d_pairs;
    interleaver d_interleaver;
    std::vector<int8_t> d_rounded;
    std::vector<int32_t> d_soft;
    bytes d_plain; // a bit in each element
};

} // namespace gr::gpsk
