// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/burst_schedule.h"
#include "radio/soapy/driver_traits.h"
#include "support/numbers.h"

#include <SoapySDR/Device.hpp>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

namespace gr::gpsk {

using host_clock = std::chrono::steady_clock;

inline std::chrono::nanoseconds from_seconds(double seconds)
{
    return std::chrono::round<std::chrono::nanoseconds>(
        std::chrono::duration<double>(seconds));
}

inline std::chrono::nanoseconds nanoseconds_of(const device_time& time)
{
    return std::chrono::seconds(time.seconds) + from_seconds(time.fraction);
}

inline double to_seconds(std::chrono::nanoseconds time)
{
    return std::chrono::duration<double>(time).count();
}

struct writer_settings {
    std::vector<size_t> channels;
    double sample_rate; //!< Hz
    double lead;        //!< seconds from the device's clock to a burst after a pause
    double timeout;     //!< seconds without progress that make a stall
};

/*!
 * A SoapySDR transmit stream, which knows when what it took will have been sent.
 *
 * A stall or a driver's error throws std::runtime_error.
 */
class tx_stream
{
public:
    struct mishaps {
        uint64_t underflows = 0;
        uint64_t late_bursts = 0;
    };

    //! Sets the stream up. Nothing is sent before activate().
    tx_stream(SoapySDR::Device& device, const writer_settings& settings);
    tx_stream(const tx_stream&) = delete;
    tx_stream& operator=(const tx_stream&) = delete;
    ~tx_stream();

    const driver_traits& traits() const { return d_traits; }
    void activate();

    //! The next write opens a burst at this device time. The device's clock reads `now`.
    void start_at(std::chrono::nanoseconds time, double now);
    //! Whether such a time waits for its first sample.
    bool has_start() const { return d_start.has_value(); }
    void forget_start() { d_start.reset(); }
    //! The last time with which a burst was taken.
    std::optional<std::chrono::nanoseconds> latest_start() const
    {
        return d_latest_start;
    }
    /*!
     * Offers `count` samples from `first` on, or zeros if `channels` is null. It returns
     * how many were taken, which may be none. is_last ends the burst if all are.
     */
    int64_t write(const sample* const* channels, int first, int64_t count, bool is_last);
    //! Waits a moment in which nothing was taken, and throws if that makes a stall.
    void wait();
    //! What has gone wrong since the last call, by the writes and the driver's reports.
    mishaps take_mishaps();

    //! The samples in the buffer that the driver has yet to fill and send.
    int64_t held() const { return d_held; }
    //! The earliest that the buffers before that one can run out.
    host_clock::time_point dry_at() const { return d_earliest_end - span(d_held); }
    //! The latest that all will have been sent, once none is held.
    host_clock::time_point sent_by() const
    {
        return d_latest_end + span(d_traits.latency);
    }
    std::chrono::nanoseconds span(int64_t samples) const;

private:
    void count_taken(int64_t taken, bool ends_burst);
    void count_status(int status, size_t channel_mask);

    SoapySDR::Device& d_device;
    double d_sample_rate;
    std::chrono::nanoseconds d_timeout;
    driver_traits d_traits;
    std::vector<const void*> d_buffers;
    std::vector<sample> d_zeros; // as many as one write may offer
    SoapySDR::Stream* d_stream;

    std::optional<std::chrono::nanoseconds> d_start;
    std::optional<std::chrono::nanoseconds> d_latest_start;
    host_clock::time_point d_due; //!< the latest start, by the host's clock
    int64_t d_held = 0;
    host_clock::time_point d_earliest_end;
    host_clock::time_point d_latest_end;
    std::optional<host_clock::time_point> d_refused_since;
    std::map<size_t, mishaps> d_by_channel; //!< UHD reports a mishap on each channel
    mishaps d_taken;
};

} // namespace gr::gpsk
