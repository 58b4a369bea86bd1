// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/burst_schedule.h"
#include "support/numbers.h"

#include <SoapySDR/Device.hpp>

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::gpsk {

//! What a writer has seen. Any thread may read it.
struct writer_counts {
    std::atomic<uint64_t> bursts{ 0 };
    std::atomic<uint64_t> underflows{ 0 };
    std::atomic<uint64_t> late_bursts{ 0 };
    //! When all that was written will have been sent, by the host's clock.
    std::atomic<std::chrono::steady_clock::time_point> sent_by{
        std::chrono::steady_clock::time_point()
    };
};

struct writer_settings {
    std::vector<size_t> channels;
    double sample_rate; //!< Hz
    double lead;        //!< seconds from the device's clock to a burst after a pause
    double timeout;     //!< seconds without progress that make a stall
};

/*!
 * An active SoapySDR transmit stream, written in bursts. Where the device has a clock, a
 * burst_schedule times them.
 *
 * A driver may take any part of a write, or none. So a burst's time is repeated until its
 * first sample is taken, and its end flag until its last is. A stall or a driver's error
 * throws std::runtime_error.
 */
class burst_writer
{
public:
    burst_writer(SoapySDR::Device& device,
                 writer_settings settings,
                 writer_counts& counts);
    burst_writer(const burst_writer&) = delete;
    burst_writer& operator=(const burst_writer&) = delete;
    ~burst_writer();

    //! Opens a burst, at a device time or as soon as is safe. It cuts an open one short.
    void begin(int64_t length, std::optional<std::chrono::nanoseconds> time = {});
    //! The samples that the open burst still needs, or 0 between bursts.
    int64_t remaining() const { return d_length - d_written; }
    //! Offers samples from `first` on, waits briefly, and returns how many were taken.
    int write(const sample* const* channels, int first, int count);
    //! Ends an open burst, and waits (at most the timeout) until all has been sent.
    void finish();

private:
    using host_clock = std::chrono::steady_clock;

    double device_now() const;
    void time_burst(std::optional<std::chrono::nanoseconds> time);
    void advance(int taken);
    void handle_refusal(int status);
    void report_late();
    void cut_burst();
    void read_reports();

    SoapySDR::Device& d_device;
    writer_settings d_settings;
    writer_counts& d_counts;
    bool d_timed;
    burst_schedule d_schedule;
    std::chrono::nanoseconds d_timeout;
    std::vector<const void*> d_buffers;
    SoapySDR::Stream* d_stream;
    int64_t d_mtu = 0;
    bool d_has_reports = true;

    int64_t d_length = 0;
    int64_t d_written = 0;
    bool d_was_late = false;
    bool d_is_cut = false;
    std::chrono::nanoseconds d_start{};  //!< of this burst, in device time
    host_clock::time_point d_due;        //!< the same, by the host's clock
    host_clock::time_point d_busy_until; //!< the end of all written, by the host's clock
    std::optional<host_clock::time_point> d_refused_since;
};

} // namespace gr::gpsk
