// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/soapy/burst_writer.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <fmt/format.h>
#include <optional>
#include <stdexcept>
#include <thread>
#include <utility>

namespace gr::gpsk {
namespace {

using namespace std::chrono_literals;
using std::chrono::nanoseconds;

constexpr auto poll_interval = 1ms;
// A converter holds its last value, and a bladeRF's needs three zeros to fall silent.
constexpr int64_t closing_zeros = 3;
// Beyond twice the lead. A deep buffer would take far more, which a stop must wait for.
constexpr double spare_queue = 0.25;       // s
constexpr double least_clock_patience = 1; // s: some clocks move a buffer at a time

int64_t whole_buffers(int64_t samples, const driver_traits& traits)
{
    return divide_up(samples, traits.buffer) * traits.buffer;
}

//! The lead, but no more than can be written without waiting.
int64_t cushion_for(const writer_settings& settings, const driver_traits& traits)
{
    int64_t samples = std::llround(settings.lead * settings.sample_rate);
    if (traits.least_capacity > 0)
        samples = std::min(samples, traits.least_capacity - traits.buffer);
    return whole_buffers(std::max<int64_t>(samples, 1), traits);
}

} // namespace

double writer_counts::backlog() const
{
    const nanoseconds least = needs_flush ? poll_interval : 0ms; // read before the time
    return to_seconds(std::max(sent_by.load() - host_clock::now(), least));
}

burst_writer::burst_writer(SoapySDR::Device& device,
                           const writer_settings& settings,
                           writer_counts& counts)
    : d_device(device),
      d_settings(settings),
      d_counts(counts),
      d_schedule(settings.sample_rate, settings.lead),
      d_stream(device, settings),
      d_cushion(cushion_for(settings, d_stream.traits()))
{
}

void burst_writer::begin(int64_t length, std::optional<nanoseconds> time)
{
    cut_burst();
    d_stream.forget_start();
    if (is_timed()) {
        time_burst(time);
    } else if (time && d_stream.traits().takes_times) {
        flush();
        d_stream.start_at(*time, device_now());
    }
    d_length = length;
    d_written = 0;
    d_was_late = false;
}

int burst_writer::write(const sample* const* channels, int first, int count)
{
    d_must_wait = d_must_wait && is_queue_full(device_now());
    if (d_must_wait) {
        d_stream.wait();
        return 0;
    }
    if (!is_timed() && !d_in_train)
        open_train();

    const int64_t offered = std::min<int64_t>(count, remaining());
    const int64_t taken =
        d_stream.write(channels, first, offered, is_timed() && offered == remaining());
    if (taken > 0) {
        d_written += taken;
        d_written_at = host_clock::now();
        if (is_timed())
            d_schedule.extend(taken);
        publish();
        d_counts.bursts += remaining() == 0 ? 1 : 0;
    }
    count_mishaps();
    return static_cast<int>(taken);
}

std::optional<host_clock::time_point> burst_writer::flush_due() const
{
    if (!d_in_train || remaining() > 0)
        return std::nullopt;
    // As late as leaves the host time to do it, but not between two bursts of a queue.
    const nanoseconds cushion = d_stream.span(d_cushion);
    return std::max(d_stream.dry_at() - cushion / 2, d_written_at + cushion / 4);
}

void burst_writer::flush()
{
    if (!d_in_train)
        return;
    count_mishaps();
    const int64_t held = d_stream.held();
    write_zeros(whole_buffers(held + closing_zeros, d_stream.traits()) - held, true);
    d_in_train = false;
    publish();
}

void burst_writer::finish()
{
    cut_burst();
    d_stream.forget_start();
    if (d_written_at == host_clock::time_point())
        return;
    refuse_to_wait_long();
    flush();
    const int64_t capacity = d_stream.traits().most_capacity;
    if (is_timed()) {
        await_clock();
    } else if (capacity > 0) {
        // Once the driver has taken as many zeros as it can hold, the bursts have left.
        // That holds on a host that was paused, and shows a device that has stopped.
        write_zeros(capacity, true);
        d_counts.sent_by = host_clock::now();
    } else {
        std::this_thread::sleep_until(d_counts.sent_by.load());
    }
    count_mishaps();
}

double burst_writer::device_now() const
{
    return to_seconds(nanoseconds(d_device.getHardwareTime()));
}

bool burst_writer::is_queue_full(double now) const
{
    return !d_schedule.has_room(now + spare_queue);
}

void burst_writer::time_burst(std::optional<nanoseconds> time)
{
    const double now = device_now();
    d_must_wait = is_queue_full(now);
    if (time) {
        d_schedule.begin_at(to_seconds(*time));
    } else {
        time = nanoseconds_of(d_schedule.begin(now));
    }
    d_stream.start_at(*time, now);
}

void burst_writer::open_train()
{
    if (!d_stream.has_start())
        write_zeros(d_cushion, false);
    count_mishaps();
    d_in_train = true;
}

void burst_writer::write_zeros(int64_t count, bool is_last)
{
    while (count > 0)
        count -= d_stream.write(nullptr, 0, count, is_last);
}

void burst_writer::cut_burst()
{
    // One zero carries the end flag, because drivers differ over an empty write.
    if (is_timed() && d_written > 0 && remaining() > 0) {
        write_zeros(1, true);
        d_schedule.extend(1);
    }
    d_length = d_written;
}

void burst_writer::count_mishaps()
{
    const auto [underflows, late_bursts] = d_stream.take_mishaps();
    if (is_timed() || d_in_train) // between trains, the driver is meant to run dry
        d_counts.underflows += underflows;
    if (late_bursts == 0)
        return;
    // If it is the open burst that was refused, none of it is lost, so it can go later.
    const bool can_wait = d_stream.has_start();
    const bool is_repeat = can_wait && std::exchange(d_was_late, true);
    d_counts.late_bursts += late_bursts - (is_repeat ? 1 : 0);
    d_stream.forget_start();
    if (is_timed()) {
        d_schedule.report_late(device_now());
        if (can_wait)
            time_burst({});
    }
}

void burst_writer::publish()
{
    // A device without a clock does not tell its latency, so the lead stands in for it.
    d_counts.sent_by =
        d_stream.sent_by() + from_seconds(is_timed() ? 0 : d_settings.lead);
    d_counts.needs_flush = d_in_train;
}

void burst_writer::refuse_to_wait_long() const
{
    const std::optional<nanoseconds> start = d_stream.latest_start();
    const double now = start ? device_now() : 0;
    if (now == 0) // no burst had a time, or the clock does not tell
        return;
    const double left = to_seconds(*start) - now;
    const double queue =
        3 * d_schedule.lead() + spare_queue; // full, and a pause after it
    if (left > queue + d_settings.timeout)
        throw std::runtime_error(
            fmt::format("a burst was not sent: it was due {:.3g} s after the stop (run "
                        "the flowgraph for longer, or raise the timeout)",
                        left));
}

void burst_writer::await_clock()
{
    const double patience = std::max(d_settings.timeout, least_clock_patience);
    double reading = device_now();
    for (auto moved_at = host_clock::now(); !d_schedule.is_drained(reading);) {
        if (host_clock::now() > moved_at + from_seconds(patience))
            throw std::runtime_error(
                fmt::format("the transmitter stalled: its clock stood still for {} s, so "
                            "the last bursts were not sent (check its clock source)",
                            patience));
        std::this_thread::sleep_for(poll_interval);
        if (const double now = device_now(); std::exchange(reading, now) < now)
            moved_at = host_clock::now();
    }
}

} // namespace gr::gpsk
