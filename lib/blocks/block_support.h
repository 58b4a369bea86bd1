// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code_of.h"
#include "support/numbers.h"

#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>

#include <atomic>
#include <cstdint>
#include <string>
#include <vector>

namespace gr::gpsk {

//! The key of the tag that marks a reference block.
const pmt::pmt_t& frame_key();

//! The key of the tag that gives a burst's length. Refuses an empty name.
pmt::pmt_t length_key_of(const std::string& length_tag);

//! Exactly `count` ports of one item type.
template <typename Item>
io_signature::sptr ports(int count)
{
    return io_signature::make(count, count, sizeof(Item));
}

inline const sample* const* sample_inputs(const gr_vector_const_void_star& items)
{
    return reinterpret_cast<const sample* const*>(items.data());
}

inline sample* const* sample_outputs(const gr_vector_void_star& items)
{
    return reinterpret_cast<sample* const*>(items.data());
}

//! Whether the stream on an input has ended, with only `available` items left in it.
bool input_ends_after(const gr::block& block, int available, int port = 0);

//! The same for whichever input ends first.
bool any_input_ends_after(const gr::block& block, int available);

//! Whether nothing more will be written to input 0.
bool input_is_done(const gr::block& block);

//! Whether a message port's output goes anywhere.
inline bool has_subscribers(gr::basic_block& block, const pmt::pmt_t& port)
{
    return !pmt::is_null(block.message_subscribers(port));
}

//! Reads the tags of all of a block's inputs as one stream.
class tag_reader
{
public:
    //! The tags on the next `count` items, by offset. One on several inputs comes once.
    const std::vector<tag_t>& read(const gr::block& block, int count);

private:
    std::vector<tag_t> d_port_tags;
    std::vector<tag_t> d_tags;
};

//! Puts a tag on every output.
void write_tag(const gr::block& block, tag_t tag, uint64_t offset);

//! Publishes a count of out-of-range indices to other threads, and logs the first.
class invalid_index_report
{
public:
    void update(uint64_t count, const logger_ptr& log, int code_size);
    uint64_t count() const { return d_count; }

private:
    std::atomic<uint64_t> d_count{ 0 };
    bool d_logged = false;
};

} // namespace gr::gpsk
