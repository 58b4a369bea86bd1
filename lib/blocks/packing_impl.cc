// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_support.h"
#include "code/packing.h"

#include <cstdint>
#include <gnuradio/gpsk/demapper.h>
#include <gnuradio/gpsk/mapper.h>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

//! Runs a bit_mapper or a bit_demapper, and flushes it when the input ends.
template <typename Packer>
class packing_block : virtual public gr::block
{
public:
    bool start() override
    {
        d_packer = Packer(d_groups); // bits left from the last run would shift this one
        d_waiting.clear();
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = d_packer.has_output() || input_is_done(*this) ? 0 : 1;
    }

    int general_work(int output_room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        const bool last = input_ends_after(*this, available[0]);
        const auto [consumed, produced] =
            d_packer.run(static_cast<const typename Packer::input*>(in[0]),
                         available[0],
                         static_cast<typename Packer::output*>(out[0]),
                         output_room,
                         last);
        forward_tags(consumed, nitems_written(0) + produced);
        consume_each(consumed);
        return last && produced == 0 ? WORK_DONE : produced;
    }

protected:
    explicit packing_block(const grouping& groups) : d_packer(groups), d_groups(groups)
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    Packer d_packer;

private:
    //! A tag waits until its item is written. One in the padding has no item, and cannot
    //! go on the last one, which the next block may have read before the input ended.
    void forward_tags(int consumed, uint64_t written)
    {
        for (tag_t tag : d_reader.read(*this, consumed)) {
            tag.offset = d_packer.output_offset(tag.offset);
            d_waiting.push_back(std::move(tag));
        }
        auto tag = d_waiting.begin();
        for (; tag != d_waiting.end() && tag->offset < written; ++tag)
            write_tag(*this, *tag, tag->offset);
        d_waiting.erase(d_waiting.begin(), tag);
    }

    grouping d_groups;
    tag_reader d_reader;
    std::vector<tag_t> d_waiting;
};

class mapper_impl : public mapper, public packing_block<bit_mapper>
{
public:
    explicit mapper_impl(const grouping& groups)
        : gr::block("gpsk_mapper", ports<uint8_t>(1), ports<int32_t>(1)),
          packing_block(groups)
    {
        set_relative_rate(8 * groups.length(), groups.bits());
    }
};

class demapper_impl : public demapper, public packing_block<bit_demapper>
{
public:
    explicit demapper_impl(const grouping& groups)
        : gr::block("gpsk_demapper", ports<int32_t>(1), ports<uint8_t>(1)),
          packing_block(groups),
          d_code_size(groups.code_size())
    {
        set_relative_rate(groups.bits(), 8 * groups.length());
    }

    int general_work(int output_room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        // The count spans all runs, while the packer's own starts again with each.
        const uint64_t earlier = d_invalid.count() - d_packer.invalid_indices();
        const int produced = packing_block::general_work(output_room, available, in, out);
        d_invalid.update(earlier + d_packer.invalid_indices(), d_logger, d_code_size);
        return produced;
    }

    uint64_t invalid_indices() const override { return d_invalid.count(); }

private:
    int d_code_size;
    invalid_index_report d_invalid;
};

} // namespace

mapper::sptr mapper::make(const constellation::sptr& constellation)
{
    return gnuradio::make_block_sptr<mapper_impl>(grouping(code_of(constellation)));
}

demapper::sptr demapper::make(const constellation::sptr& constellation)
{
    return gnuradio::make_block_sptr<demapper_impl>(grouping(code_of(constellation)));
}

} // namespace gr::gpsk
