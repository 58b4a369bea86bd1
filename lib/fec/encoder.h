// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/interleaver.h"

#include <gnuradio/fec/generic_encoder.h>

#include <cstdint>

namespace gr::gpsk {

//! Bytes to the bits on the air: gr-fec's convolutional encoder, then the interleaver.
class fec_encoder
{
public:
    explicit fec_encoder(int most_bytes);

    //! Gives fec.sent_bits() bits, one in each element. They hold until the next call.
    const bytes& encode(const uint8_t* data, int byte_count, const fec_scheme& fec);

private:
    gr::fec::generic_encoder::sptr d_encoder;
    interleaver d_interleaver;
    bytes d_plain;
    bytes d_coded;
    bytes d_sent;
};

} // namespace gr::gpsk
