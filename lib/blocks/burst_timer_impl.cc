// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/block_support.h"
#include "blocks/time_tags.h"
#include "radio/burst_schedule.h"
#include "radio/usrp_report.h"
#include "support/check.h"
#include "support/numbers.h"
#include <gnuradio/gpsk/burst_timer.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <thread>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

constexpr double reading_lifetime = 1;    // s, in which two crystals part by under 0.1 ms
constexpr double least_clock_step = 0.25; // s; a smaller change may be a slow reading
constexpr double patience = 3;            // s without a reading, before a warning
constexpr std::chrono::milliseconds nap{ 1 };

double host_time()
{
    const auto elapsed = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(elapsed).count();
}

class burst_timer_impl : public burst_timer
{
    using guard = std::lock_guard<std::mutex>;

public:
    burst_timer_impl(int channels, double sample_rate, double lead, pmt::pmt_t length_key)
        : gr::sync_block(
              "gpsk_burst_timer", ports<sample>(channels), ports<sample>(channels)),
          d_length_key(std::move(length_key)),
          d_schedule(sample_rate, lead)
    {
        set_tag_propagation_policy(TPP_DONT);
        d_time_tag.key = pmt::intern("tx_time");
        d_time_tag.srcid = alias_pmt();
        const pmt::pmt_t port = pmt::intern("async_msgs");
        message_port_register_in(port);
        set_msg_handler(port, [this](const pmt::pmt_t& message) { take(message); });
    }

    bool start() override
    {
        // Starting a stream may reset the device's clock, so only work() asks for it.
        const guard lock(d_mutex);
        d_synchronised = false;
        d_wants_time = false;
        return true;
    }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        const int ready = time_bursts(count);
        if (ready == 0)
            std::this_thread::sleep_for(nap);
        for (unsigned port = 0; port < out.size(); ++port) {
            std::copy_n(sample_inputs(in)[port], ready, sample_outputs(out)[port]);
            get_tags_in_window(d_tags, port, 0, ready);
            for (const tag_t& tag : d_tags)
                if (!pmt::eq(tag.key, d_time_tag.key))
                    add_item_tag(port, tag);
        }
        return ready;
    }

    void set_time(double seconds) override
    {
        if (!std::isfinite(seconds))
            throw std::invalid_argument("the device's time must be a finite number");
        const guard lock(d_mutex);
        const double step = seconds - now();
        // A reading that was held up is behind too, but never behind the one before.
        // Following it back would book air that queued bursts already have.
        const bool was_set = step > least_clock_step || seconds < d_reading;
        if (d_bursts > 0 && was_set)
            d_schedule.shift(step);
        d_reading = seconds;
        d_offset += step;
        d_read_at = host_time();
        d_synchronised = true;
        d_wants_time = false;
    }

    void set_sample_rate(double sample_rate) override
    {
        const guard lock(d_mutex);
        d_schedule.set_sample_rate(sample_rate);
    }

    double backlog() const override
    {
        const guard lock(d_mutex);
        return d_schedule.backlog(now());
    }

    double lead() const override
    {
        const guard lock(d_mutex);
        return d_schedule.lead();
    }

    double end_time() const override
    {
        const guard lock(d_mutex);
        return d_schedule.end_time();
    }

    bool wants_time() const override { return d_wants_time; }
    uint64_t bursts() const override { return d_bursts; }

private:
    double now() const { return host_time() + d_offset; }

    //! Tags the bursts that may go now, and returns the items before one that may not.
    int time_bursts(int count)
    {
        get_tags_in_window(d_tags, 0, 0, count, d_length_key);
        const guard lock(d_mutex);
        const bool clock_known = refresh_clock();
        for (const tag_t& tag : d_tags) {
            if (!pmt::is_integer(tag.value))
                continue;
            if (!clock_known || !d_schedule.has_room(now()) || !begin_burst(tag.offset))
                return static_cast<int>(tag.offset - nitems_read(0));
            d_schedule.extend(pmt::to_long(tag.value));
            write_tag(*this, d_time_tag, tag.offset);
            ++d_bursts;
        }
        return count;
    }

    //! Puts the burst's time in d_time_tag, unless it has its own and that is far off.
    bool begin_burst(uint64_t offset)
    {
        get_tags_in_range(d_own_times, 0, offset, offset + 1, d_time_tag.key);
        const std::optional<device_time> own =
            d_own_times.empty() ? std::nullopt : time_in(d_own_times.back().value);
        if (!own) {
            if (!d_own_times.empty() && !std::exchange(d_has_warned, true))
                d_logger->warn("a burst's tx_time is no time, so it and any like it get "
                               "the next free one (give seconds, from 0 to 9e9)");
            d_time_tag.value = time_tuple(d_schedule.begin(now()));
            return true;
        }
        d_time_tag.value = time_tuple(*own);
        const double start = static_cast<double>(own->seconds) + own->fraction;
        if (start > now() + 2 * d_schedule.lead())
            return false;
        d_schedule.begin_at(start);
        return true;
    }

    //! Asks for a reading if one is due, and returns whether the last is good enough.
    bool refresh_clock()
    {
        const double host = host_time();
        const double age = host - d_read_at;
        if (!d_wants_time && (!d_synchronised || age > reading_lifetime)) {
            d_wants_time = true;
            d_warn_at = host + patience;
            // After a long pause the clock may have drifted or been set.
            d_synchronised = d_synchronised && age < 2 * reading_lifetime;
        }
        if (!d_synchronised && host > d_warn_at) {
            d_warn_at = INFINITY;
            d_logger->warn("bursts are waiting for the device's time (call "
                           "gpsk.follow_clock() or set_time())");
        }
        return d_synchronised;
    }

    void take(const pmt::pmt_t& message)
    {
        if (!usrp_report(message).late)
            return;
        const guard lock(d_mutex);
        d_schedule.report_late(now());
        d_synchronised = false;
    }

    const pmt::pmt_t d_length_key;
    tag_t d_time_tag;
    std::vector<tag_t> d_tags;
    std::vector<tag_t> d_own_times;
    bool d_has_warned = false;
    std::atomic<uint64_t> d_bursts{ 0 };
    std::atomic<bool> d_wants_time{ false };

    mutable std::mutex d_mutex; // guards the rest
    burst_schedule d_schedule;
    bool d_synchronised = false;
    double d_offset = 0; // the device's time less the host's
    double d_reading = 0;
    double d_read_at = 0;
    double d_warn_at = INFINITY;
};

} // namespace

burst_timer::sptr burst_timer::make(int channels,
                                    double sample_rate,
                                    double lead,
                                    const std::string& length_tag)
{
    if (channels < 1)
        refuse("channels is {}: it must be at least 1", channels);
    if (!(lead > 0))
        refuse("lead is {}: it must be positive", lead);
    return gnuradio::make_block_sptr<burst_timer_impl>(
        channels, sample_rate, lead, length_key_of(length_tag));
}

} // namespace gr::gpsk
