// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/burst_schedule.h"
#include "radio/soapy/tx_stream.h"
#include "support/numbers.h"

#include <SoapySDR/Device.hpp>

#include <atomic>
#include <chrono>
#include <cstdint>
#include <optional>

namespace gr::gpsk {

//! What a writer has seen. Any thread may read it.
struct writer_counts {
    std::atomic<uint64_t> bursts{ 0 };
    std::atomic<uint64_t> underflows{ 0 };
    std::atomic<uint64_t> late_bursts{ 0 };
    //! When all that was written will have been sent, by the host's clock.
    std::atomic<host_clock::time_point> sent_by{ host_clock::time_point() };
    //! Whether the driver keeps the last samples until it gets more.
    std::atomic<bool> needs_flush{ false };

    //! The seconds until all has been sent. It is 0 only once that is so.
    double backlog() const;
};

/*!
 * Writes bursts to a SoapySDR device, in one of two ways.
 *
 * Where the driver can time every burst, a burst_schedule gives each its time, and each
 * has its own end.
 *
 * Any other driver gets a queue of bursts as one train, since it may ignore a burst's end
 * or pad it to a whole buffer. A train opens with zeros, which give the host its lead,
 * and is flushed with zeros when no burst follows in time.
 *
 * A stall or a driver's error throws std::runtime_error. The class has no lock.
 */
class burst_writer
{
public:
    //! Sets the stream up. Nothing is sent before activate().
    burst_writer(SoapySDR::Device& device,
                 const writer_settings& settings,
                 writer_counts& counts);
    burst_writer(const burst_writer&) = delete;
    burst_writer& operator=(const burst_writer&) = delete;
    ~burst_writer() { d_counts.needs_flush = false; }

    void activate() { d_stream.activate(); }
    //! Opens a burst, at a device time or as soon as is safe. It cuts an open one short.
    void begin(int64_t length, std::optional<std::chrono::nanoseconds> time = {});
    //! The samples that the open burst still needs, or 0 between bursts.
    int64_t remaining() const { return d_length - d_written; }
    //! Offers samples from `first` on, waits briefly, and returns how many were taken.
    int write(const sample* const* channels, int first, int count);
    //! When to call flush(), if no burst has begun by then.
    std::optional<host_clock::time_point> flush_due() const;
    //! Ends the train, so that the driver sends all of it.
    void flush();
    //! Ends an open burst, and waits until all has been sent.
    void finish();

private:
    bool is_timed() const { return d_stream.traits().times_every_burst; }
    double device_now() const;
    bool is_queue_full(double now) const;
    void time_burst(std::optional<std::chrono::nanoseconds> time);
    void open_train();
    void write_zeros(int64_t count, bool is_last);
    void cut_burst();
    void count_mishaps();
    void publish();
    void refuse_to_wait_long() const;
    void await_clock();

    SoapySDR::Device& d_device;
    writer_settings d_settings;
    writer_counts& d_counts;
    burst_schedule d_schedule;
    tx_stream d_stream;
    int64_t d_cushion; //!< the zeros that open a train

    int64_t d_length = 0;
    int64_t d_written = 0;
    bool d_was_late = false;
    bool d_must_wait = false; //!< for room in the queue, before the first sample
    bool d_in_train = false;
    host_clock::time_point d_written_at;
};

} // namespace gr::gpsk
