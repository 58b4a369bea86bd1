// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/decoding_block.h"

#include "spacetime/correlation.h"

#include <algorithm>
#include <cstdint>

namespace gr::gpsk {

decoding_block::decoding_block(int block_length,
                               const frame_clock& frames,
                               int items_per_codeword)
    : d_block_length(block_length),
      d_items_per_codeword(items_per_codeword),
      d_frames(frames)
{
    set_output_multiple(items_per_codeword);
    set_relative_rate(items_per_codeword, block_length);
    set_tag_propagation_policy(TPP_DONT);
}

bool decoding_block::start()
{
    d_frames.restart();
    d_waiting.clear();
    return true;
}

void decoding_block::forecast(int, gr_vector_int& required)
{
    std::fill(required.begin(), required.end(), d_block_length);
}

int decoding_block::general_work(int output_room,
                                 gr_vector_int& available,
                                 gr_vector_const_void_star& in,
                                 gr_vector_void_star& out)
{
    const int room = output_room / d_items_per_codeword;
    const int end = static_cast<int>(
        std::min<int64_t>(*std::min_element(available.begin(), available.end()),
                          int64_t{ 2 } * room * d_block_length));
    const std::vector<tag_t>& tags = d_reader.read(*this, end);
    const auto place = [&](auto tag) {
        return tag == tags.end() ? end : static_cast<int>(tag->offset - nitems_read(0));
    };
    const auto is_frame = [](const tag_t& t) { return pmt::eqv(t.key, frame_key()); };
    auto frame = std::find_if(tags.begin(), tags.end(), is_frame);
    auto tag = tags.begin();

    int at = 0;
    int decoded = 0;
    while (at + d_block_length <= end && decoded < room) {
        const int start = at;
        const int blocks = (place(frame) - at) / d_block_length;
        int count = 0;
        if (blocks == 0) { // a frame starts within this block: drop what comes before it
            at = place(frame);
            frame = std::find_if(frame + 1, tags.end(), is_frame);
            d_frames.restart();
        } else if (d_frames.reference_is_due()) {
            take_reference(sample_inputs(in), at);
            d_frames.count_reference();
            at += d_block_length;
        } else {
            count =
                d_frames.take_codewords(std::min({ blocks, room - decoded, batch_size }));
            decode(sample_inputs(in), at, count, out, decoded);
            at += count * d_block_length;
        }
        const auto offset_of = [&](int codeword) {
            return nitems_written(0) + (decoded + codeword) * d_items_per_codeword;
        };
        if (count > 0) {
            for (const tag_t& waiting : d_waiting)
                write_tag(*this, waiting, offset_of(0));
            d_waiting.clear();
        }
        for (; place(tag) < at; ++tag)
            if (count > 0)
                write_tag(*this, *tag, offset_of((place(tag) - start) / d_block_length));
            else if (!is_frame(*tag) ||
                     std::none_of(d_waiting.begin(), d_waiting.end(), is_frame))
                d_waiting.push_back(*tag);
        decoded += count;
    }
    consume_each(at);
    return decoded * d_items_per_codeword;
}

} // namespace gr::gpsk
