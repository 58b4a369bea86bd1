// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/basic_block.h>

#include <atomic>
#include <cstdint>

namespace gr::gpsk {

//! A count that any thread may read, and a message port of its name that sends
//! (name . count) when it changes.
class counter_port
{
public:
    counter_port(gr::basic_block& block, const char* name)
        : d_block(block), d_name(pmt::intern(name))
    {
        block.message_port_register_out(d_name);
    }

    uint64_t count() const { return d_count; }
    void increment() { set(d_count + 1); }
    void set(uint64_t count)
    {
        if (d_count.exchange(count) != count)
            d_block.message_port_pub(
                d_name, pmt::cons(d_name, pmt::from_long(static_cast<long>(count))));
    }

private:
    gr::basic_block& d_block;
    pmt::pmt_t d_name;
    std::atomic<uint64_t> d_count{ 0 };
};

} // namespace gr::gpsk
