// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/format.h"

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>

namespace gr::gpsk {

//! The bits on the air for a section of so many bytes.
int coded_bits(int byte_count, fec_mode fec);

//! Bytes to bits on the air, one in each element: gr-fec's K = 7 code, then interleaving.
class fec_encoder
{
public:
    fec_encoder();
    //! The result holds until the next call.
    const bytes& encode(const uint8_t* data, int byte_count, fec_mode fec);

private:
    gr::fec::generic_encoder::sptr d_encoder;
    bytes d_plain;
    bytes d_coded;
    bytes d_sent;
};

//! The inverse of fec_encoder.
class fec_decoder
{
public:
    fec_decoder();
    //! Takes coded_bits() LLRs, in natural units.
    void decode(const float* llrs, int byte_count, fec_mode fec, uint8_t* data);

private:
    gr::fec::generic_decoder::sptr d_decoder;
    std::vector<int8_t> d_rounded;
    bytes d_soft;
    bytes d_plain;
};

} // namespace gr::gpsk
