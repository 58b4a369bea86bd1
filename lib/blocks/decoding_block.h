// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/block_support.h"
#include "spacetime/frame_clock.h"

#include <vector>

namespace gr::gpsk {

/*!
 * What the decoders share: cutting the inputs into references and codewords, realigning
 * on "gpsk_frame" tags, and moving the tags to the outputs.
 */
class decoding_block : virtual public gr::block
{
public:
    bool start() override;
    void forecast(int, gr_vector_int& required) override;
    int general_work(int output_room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override;

protected:
    decoding_block(int block_length, const frame_clock& frames, int items_per_codeword);

    //! The block at in[port][offset] is a reference.
    virtual void take_reference(const sample* const* /*in*/, int /*offset*/) {}
    //! Decodes up to batch_size blocks into codeword number `position` of `out` and on.
    virtual void decode(const sample* const* in,
                        int offset,
                        int count,
                        const gr_vector_void_star& out,
                        int position) = 0;

private:
    int d_block_length;
    int d_items_per_codeword;
    frame_clock d_frames;
    tag_reader d_reader;
    std::vector<tag_t> d_waiting; // for the next codeword
};

} // namespace gr::gpsk
