// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/decoding_block.h"

#include <algorithm>
#include <cstdint>
#include <cstdlib>

namespace gr::gpsk {
namespace {

bool is_frame_tag(const tag_t& tag) { return pmt::eqv(tag.key, frame_key()); }

} // namespace

decoding_block::decoding_block(const std::shared_ptr<const code>& c,
                               const stream_settings& settings,
                               output_group group)
    : d_block_length(c->block_length()),
      d_group(group),
      d_realigns(settings.realign),
      d_follows_tags(settings.follow_tags && !settings.realign),
      d_frames(settings.frame_len, settings.differential),
      d_monitor(c,
                settings.rx_antennas,
                settings.frame_len,
                d_realigns ? step_monitor::duty::constant : step_monitor::duty::sampled)
{
    set_output_multiple(group.items);
    set_relative_rate(group.items, group.codewords * d_block_length);
    set_tag_propagation_policy(TPP_DONT);
}

bool decoding_block::start()
{
    d_frames.restart();
    d_monitor.reset();
    d_held = d_blocks_to_fill = d_samples_to_skip = 0;
    d_has_followed_tag = false;
    d_waiting.clear();
    return true;
}

bool decoding_block::group_is_cut_short() const
{
    for (int left = 0; d_held > 0 && left < d_block_length; ++left)
        if (any_input_ends_after(*this, left))
            return true;
    return false;
}

void decoding_block::forecast(int, gr_vector_int& required)
{
    std::fill(
        required.begin(), required.end(), group_is_cut_short() ? 0 : d_block_length);
}

// The frame clock runs on undisturbed, and the input moves under it. So a codeword keeps
// its place in the output. Input that has gone cannot be read again: to move back, the
// clock counts some blocks while the input waits.
void decoding_block::move_by(int samples)
{
    d_blocks_to_fill = static_cast<int>(divide_up(std::max(-samples, 0), d_block_length));
    d_samples_to_skip = samples + d_blocks_to_fill * d_block_length;
    ++d_moves;
}

void decoding_block::warn_of(int samples_late)
{
    d_has_warned = true;
    d_logger->warn("the input is out of step by {} sample{}, so codewords are decoded "
                   "wrongly. Filters and channel models delay a stream{}. Either remove "
                   "the delay{}, or set realign=True (Realign in Companion).{}",
                   std::abs(samples_late),
                   std::abs(samples_late) == 1 ? "" : "s",
                   d_has_followed_tag ? " and misplace its gpsk_frame tags" : "",
                   d_has_followed_tag ? " and set follow_tags=False" : "",
                   d_frames.is_endless() && d_frames.has_references()
                       ? " To get bytes out with realign, also set a frame_len at both "
                         "ends."
                       : "");
}

progress decoding_block::take_blocks(const sample* const* in,
                                     int offset,
                                     int most,
                                     const gr_vector_void_star& out,
                                     int position)
{
    const bool is_filling = d_blocks_to_fill > 0;
    const int64_t place = d_frames.place();
    int codewords = 0;
    if (d_frames.reference_is_due()) {
        take_reference(in, offset);
        d_frames.count_reference();
    } else {
        codewords =
            d_frames.take_codewords(is_filling ? 1 : std::min(most, d_monitor.room()));
        decode(in, offset, codewords, out, position);
    }
    if (is_filling) {
        --d_blocks_to_fill;
        return { 0, codewords };
    }

    const int blocks = std::max(codewords, 1);
    const int late = d_has_warned ? 0 : d_monitor.add(in, offset, blocks, place);
    if (late != 0 && d_realigns)
        move_by(late);
    else if (late != 0)
        warn_of(late);
    return { blocks * d_block_length, codewords };
}

void decoding_block::move_tags(
    tag_iterator tag, tag_iterator end, uint64_t start, int earlier, int count)
{
    const auto offset_of = [&](uint64_t codeword) {
        return nitems_written(0) +
               (earlier + codeword) * d_group.items / d_group.codewords;
    };
    if (count > 0) {
        for (const tag_t& waiting : d_waiting)
            write_tag(*this, waiting, offset_of(0));
        d_waiting.clear();
    }
    for (; tag != end; ++tag)
        if (count > 0)
            write_tag(*this, *tag, offset_of((tag->offset - start) / d_block_length));
        else if (!is_frame_tag(*tag) ||
                 std::none_of(d_waiting.begin(), d_waiting.end(), is_frame_tag))
            d_waiting.push_back(*tag);
}

int decoding_block::general_work(int output_room,
                                 gr_vector_int& available,
                                 gr_vector_const_void_star& in,
                                 gr_vector_void_star& out)
{
    if (group_is_cut_short()) {
        d_held = 0;
        return finish_group(out);
    }
    const int room = output_room / d_group.items * d_group.codewords;
    const int end = static_cast<int>(
        std::min<int64_t>(*std::min_element(available.begin(), available.end()),
                          int64_t{ 2 } * room * d_block_length));
    const uint64_t first = nitems_read(0);
    const std::vector<tag_t>& tags = d_reader.read(*this, end);
    const auto place = [&](tag_iterator tag) {
        return tag == tags.end() ? end : static_cast<int>(tag->offset - first);
    };
    auto tag = tags.begin();
    auto frame =
        d_follows_tags ? std::find_if(tag, tags.end(), is_frame_tag) : tags.end();

    int at = 0;
    int decoded = d_held;
    const auto written = [&] { return decoded / d_group.codewords * d_group.items; };
    while (at + d_block_length <= end && decoded < room) {
        const int blocks = (place(frame) - at) / d_block_length;
        progress step;
        if (blocks == 0) { // a frame starts within this block: drop what comes before it
            step.consumed = place(frame) - at;
            frame = std::find_if(frame + 1, tags.end(), is_frame_tag);
            d_frames.restart();
            d_has_followed_tag = true;
        } else if (d_samples_to_skip > 0) {
            step.consumed = std::min(d_samples_to_skip, end - at);
            d_samples_to_skip -= step.consumed;
        } else {
            step = take_blocks(
                sample_inputs(in), at, std::min(blocks, room - decoded), out, written());
        }
        const auto from = tag;
        while (place(tag) < at + step.consumed)
            ++tag;
        move_tags(from, tag, first + at, decoded, step.produced);
        at += step.consumed;
        decoded += step.produced;
    }
    consume_each(at);
    d_held = decoded % d_group.codewords;
    return written();
}

} // namespace gr::gpsk
