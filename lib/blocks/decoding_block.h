// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/block_support.h"
#include "code/packing.h"
#include "spacetime/align/step_monitor.h"
#include "spacetime/encode/frame_clock.h"

#include <atomic>
#include <cstdint>
#include <memory>
#include <vector>

namespace gr::gpsk {

//! How a decoder's input is laid out, and how it keeps in step with that.
struct stream_settings {
    int rx_antennas;
    int frame_len;
    bool differential;
    bool follow_tags;
    bool realign;
};

//! So many codewords give so many items of output, all at once.
struct output_group {
    int codewords = 1;
    int items = 1;
};

/*!
 * What the decoders share: cutting the inputs into references and codewords, keeping in
 * step by "gpsk_frame" tags or by the signal, and moving the tags to the outputs.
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
    decoding_block(const std::shared_ptr<const code>& c,
                   const stream_settings& settings,
                   output_group group = {});

    uint64_t moves() const { return d_moves; }

    //! The block at in[port][offset] is a reference.
    virtual void take_reference(const sample* const* /*in*/, int /*offset*/) {}
    //! Decodes up to batch_size blocks into item number `position` of `out` and on.
    virtual void decode(const sample* const* in,
                        int offset,
                        int count,
                        const gr_vector_void_star& out,
                        int position) = 0;
    //! Writes the output of a stream's short last group, and returns its length.
    virtual int finish_group(const gr_vector_void_star& /*out*/) { return 0; }

private:
    using tag_iterator = std::vector<tag_t>::const_iterator;

    //! Whether part of a group is held, and no more blocks will come.
    bool group_is_cut_short() const;
    //! Takes a reference, or up to `most` codewords. Returns the samples that it used up,
    //! and the codewords.
    progress take_blocks(const sample* const* in,
                         int offset,
                         int most,
                         const gr_vector_void_star& out,
                         int position);
    void move_by(int samples);
    void warn_of(int samples_late);
    //! Passes on the tags of some input, which began at `start` and gave `count`
    //! codewords. Those follow `earlier` others since the last whole group written.
    void
    move_tags(tag_iterator tag, tag_iterator end, uint64_t start, int earlier, int count);

    int d_block_length;
    output_group d_group;
    bool d_realigns;
    bool d_follows_tags;
    frame_clock d_frames;
    step_monitor d_monitor;
    int d_held = 0;           // codewords of a group
    int d_blocks_to_fill = 0; // these are counted, and use up no input
    int d_samples_to_skip = 0;
    std::atomic<uint64_t> d_moves{ 0 };
    bool d_has_followed_tag = false;
    bool d_has_warned = false;
    tag_reader d_reader;
    std::vector<tag_t> d_waiting; // for the next codeword
};

} // namespace gr::gpsk
