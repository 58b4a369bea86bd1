// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/detect/feedback_decoder.h"
#include "spacetime/detect/table_search.h"
#include <gnuradio/gpsk/codebook.h>

#include <cstdint>
#include <memory>

namespace gr::gpsk {

//! One thread's encoder and decoder, for either kind of code.
class codec
{
public:
    struct properties {
        int size;
        int block_length;
        int tx_antennas;
        int group_length;
        int group_bits;  // 0 if the codewords stand for no bits
        int search_cost; // roughly, the multiplications in one decision
    };

    virtual ~codec() = default;
    virtual properties describe() const = 0;

    // As in stream_encoder.
    virtual void reference(sample* const* out) = 0;
    virtual void differential(const int32_t* indices, int count, sample* const* out) = 0;
    virtual void plain(const int32_t* indices, int count, sample* const* out) = 0;

    //! Takes one receive antenna's blocks, as correlate_blocks() does.
    virtual void correlate(const_rows x, const_rows y, int count, bool first_antenna) = 0;
    virtual void decide(int count, int32_t* indices) = 0;

    //! A decoder with decision feedback, in place of those two.
    virtual std::unique_ptr<feedback_decoder> make_decoder(int rx_antennas,
                                                           double memory) const = 0;

    //! The bits in which two groups differ.
    virtual int bit_errors(const int32_t* sent, const int32_t* decoded) const = 0;
};

//! The blocks' encoder and layer search.
std::unique_ptr<codec> layered_codec(const std::shared_ptr<const code>& c,
                                     int tx_antennas);

//! The table of a codebook's matrices, which its codecs share.
std::shared_ptr<const table_search> table_of(const codebook& c);

//! Matrix products and exhaustive search.
std::unique_ptr<codec> codebook_codec(codebook::sptr c,
                                      std::shared_ptr<const table_search> table,
                                      int tx_antennas);

} // namespace gr::gpsk
