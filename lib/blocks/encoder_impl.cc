// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_support.h"
#include "spacetime/encode/frame_clock.h"
#include "spacetime/encode/stream_encoder.h"
#include "support/check.h"

#include <algorithm>
#include <cstdint>
#include <gnuradio/gpsk/encoder.h>
#include <memory>
#include <vector>

namespace gr::gpsk {
namespace {

class encoder_impl : public encoder
{
public:
    encoder_impl(const std::shared_ptr<const code>& c,
                 int tx_antennas,
                 int frame_len,
                 bool differential)
        : gr::block("gpsk_encoder",
                    ports<int32_t>(1),
                    ports<sample>(checked_tx_antennas(tx_antennas, c->block_length()))),
          d_encoder(c, tx_antennas),
          d_frames(frame_len, differential),
          d_code_size(c->size())
    {
        set_output_multiple(c->block_length());
        set_relative_rate(c->block_length(), 1);
        set_tag_propagation_policy(TPP_DONT);
        d_frame_tag.key = frame_key();
        d_frame_tag.value = pmt::PMT_T;
        d_frame_tag.srcid = alias_pmt();
    }

    bool start() override
    {
        d_frames.restart();
        return true;
    }

    void forecast(int, gr_vector_int& required) override { required[0] = 1; }

    int general_work(int output_room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        const int block_length = d_encoder.block_length();
        const int count = std::min(available[0], output_room / block_length);
        const uint64_t first = nitems_read(0);
        const std::vector<tag_t>& tags = d_reader.read(*this, count);
        auto tag = tags.begin();
        progress done;
        while (done.consumed < count && done.produced < output_room) {
            const auto here = tag;
            while (tag != tags.end() && tag->offset == first + done.consumed)
                ++tag;
            if (write_due_reference(here, tag, out, done) && done.produced == output_room)
                break;
            for (auto t = here; t != tag; ++t)
                if (!is_restart(*t))
                    write_tag(*this, *t, nitems_written(0) + done.produced);
            const int end =
                tag == tags.end() ? count : static_cast<int>(tag->offset - first);
            const int room = (output_room - done.produced) / block_length;
            write_codewords(in, std::min(end - done.consumed, room), out, done);
        }
        d_invalid.update(d_encoder.invalid_indices(), d_logger, d_code_size);
        consume_each(done.consumed);
        return done.produced;
    }

    uint64_t invalid_indices() const override { return d_invalid.count(); }

private:
    using tag_iterator = std::vector<tag_t>::const_iterator;

    bool is_restart(const tag_t& tag) const
    {
        return d_frames.has_references() && pmt::eqv(tag.key, frame_key());
    }

    //! Writes a reference if the frame is full, or if the next index's tags ask for one.
    bool write_due_reference(tag_iterator tag,
                             tag_iterator end,
                             const gr_vector_void_star& out,
                             progress& done)
    {
        tag = std::find_if(tag, end, [this](const tag_t& t) { return is_restart(t); });
        if (tag != end && !d_frames.follows_reference())
            d_frames.restart();
        if (!d_frames.reference_is_due())
            return false;
        write_tag(
            *this, tag != end ? *tag : d_frame_tag, nitems_written(0) + done.produced);
        d_encoder.reference(sample_outputs(out), done.produced);
        d_frames.count_reference();
        done.produced += d_encoder.block_length();
        return true;
    }

    void write_codewords(const gr_vector_const_void_star& in,
                         int most,
                         const gr_vector_void_star& out,
                         progress& done)
    {
        const int32_t* indices = static_cast<const int32_t*>(in[0]) + done.consumed;
        const int count = d_frames.take_codewords(most);
        if (d_frames.has_references())
            d_encoder.differential(indices, count, sample_outputs(out), done.produced);
        else
            d_encoder.plain(indices, count, sample_outputs(out), done.produced);
        done.consumed += count;
        done.produced += count * d_encoder.block_length();
    }

    stream_encoder d_encoder;
    frame_clock d_frames;
    int d_code_size;
    tag_t d_frame_tag;
    tag_reader d_reader;
    invalid_index_report d_invalid;
};

} // namespace

encoder::sptr encoder::make(const constellation::sptr& constellation,
                            int tx_antennas,
                            int frame_len,
                            bool differential)
{
    return gnuradio::make_block_sptr<encoder_impl>(
        code_of(constellation), tx_antennas, frame_len, differential);
}

} // namespace gr::gpsk
