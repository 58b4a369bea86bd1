// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_support.h"
#include "blocks/counter_port.h"
#include "radio/usrp_report.h"
#include "support/numbers.h"
#include <gnuradio/gpsk/radio_monitor.h>

#include <atomic>
#include <cstdint>
#include <map>
#include <mutex>
#include <vector>

namespace gr::gpsk {
namespace {

//! The count of whichever channel has reported the most, and the port that announces it.
struct tally {
    tally(gr::basic_block& block, const char* name) : port(block, name) {}

    counter_port port;
    std::map<uint64_t, uint64_t> by_channel;
};

class radio_monitor_impl : public radio_monitor
{
public:
    radio_monitor_impl()
        : gr::sync_block("gpsk_radio_monitor",
                         io_signature::make(0, 1, sizeof(sample)),
                         ports<sample>(0))
    {
        message_port_register_in(d_port);
        set_msg_handler(d_port, [this](const pmt::pmt_t& message) { take(message); });
    }

    int work(int count, gr_vector_const_void_star&, gr_vector_void_star&) override
    {
        get_tags_in_window(d_tags, 0, 0, count, d_time_key);
        for (const tag_t& tag : d_tags)
            if (tag.offset > 0)
                add(d_overflows, 0);
        d_samples += count;
        return count;
    }

    uint64_t overflows() const override { return d_overflows.port.count(); }
    uint64_t underflows() override { return up_to_date(d_underflows); }
    uint64_t late_bursts() override { return up_to_date(d_late); }
    uint64_t samples() const override { return d_samples; }

private:
    // The reports on the last bursts come after the flowgraph has ended.
    uint64_t up_to_date(const tally& which)
    {
        while (const pmt::pmt_t message = delete_head_nowait(d_port))
            take(message);
        return which.port.count();
    }

    void take(const pmt::pmt_t& message)
    {
        const usrp_report report(message);
        if (report.late)
            add(d_late, report.channel);
        if (report.underflow)
            add(d_underflows, report.channel);
    }

    void add(tally& which, uint64_t channel)
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        if (++which.by_channel[channel] > which.port.count())
            which.port.increment();
    }

    const pmt::pmt_t d_port = pmt::intern("async_msgs");
    const pmt::pmt_t d_time_key = pmt::intern("rx_time");
    std::vector<tag_t> d_tags;
    std::mutex d_mutex;
    tally d_overflows{ *this, "overflows" };
    tally d_underflows{ *this, "underflows" };
    tally d_late{ *this, "late_bursts" };
    std::atomic<uint64_t> d_samples{ 0 };
};

} // namespace

radio_monitor::sptr radio_monitor::make()
{
    return gnuradio::make_block_sptr<radio_monitor_impl>();
}

} // namespace gr::gpsk
