// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/soapy/burst_writer.h"

#include <SoapySDR/Constants.h>
#include <SoapySDR/Errors.hpp>
#include <SoapySDR/Formats.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <fmt/format.h>
#include <optional>
#include <stdexcept>
#include <thread>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

using namespace std::chrono_literals;
using std::chrono::nanoseconds;

constexpr long write_wait_us = 100'000; // short, so that a flowgraph can stop
constexpr auto poll_interval = 1ms;
constexpr int max_reports_per_write = 64; // a driver may repeat one report for ever

nanoseconds from_seconds(double seconds)
{
    return std::chrono::round<nanoseconds>(std::chrono::duration<double>(seconds));
}

double to_seconds(nanoseconds time)
{
    return std::chrono::duration<double>(time).count();
}

std::runtime_error driver_error(const char* action, int status)
{
    return std::runtime_error(
        fmt::format("the SoapySDR driver failed to {} with {} (check the device's cable "
                    "and power, and that no other program has it)",
                    action,
                    SoapySDR::errToStr(status)));
}

} // namespace

burst_writer::burst_writer(SoapySDR::Device& device,
                           writer_settings settings,
                           writer_counts& counts)
    : d_device(device),
      d_settings(std::move(settings)),
      d_counts(counts),
      d_timed(device.hasHardwareTime()),
      d_schedule(d_settings.sample_rate, d_settings.lead),
      d_timeout(from_seconds(d_settings.timeout)),
      d_buffers(d_settings.channels.size()),
      d_stream(device.setupStream(SOAPY_SDR_TX, SOAPY_SDR_CF32, d_settings.channels))
{
    d_mtu = std::max<int64_t>(1, static_cast<int64_t>(device.getStreamMTU(d_stream)));
    if (const int status = device.activateStream(d_stream); status != 0) {
        device.closeStream(d_stream);
        throw driver_error("start transmitting", status);
    }
}

burst_writer::~burst_writer()
{
    try {
        d_device.deactivateStream(d_stream);
        d_device.closeStream(d_stream);
    } catch (const std::exception&) {
        // The device is gone, and with it the stream.
    }
}

void burst_writer::begin(int64_t length, std::optional<nanoseconds> time)
{
    cut_burst();
    d_length = length;
    d_written = 0;
    d_was_late = d_is_cut = false;
    if (d_timed) {
        time_burst(time);
        d_busy_until = d_due;
    }
}

int burst_writer::write(const sample* const* channels, int first, int count)
{
    const int64_t offered = std::min({ int64_t{ count }, remaining(), d_mtu });
    for (size_t i = 0; i < d_buffers.size(); ++i)
        d_buffers[i] = channels[i] + first;
    int flags = (d_timed && d_written == 0 ? SOAPY_SDR_HAS_TIME : 0) |
                (offered == remaining() ? SOAPY_SDR_END_BURST : 0);
    const int result = d_device.writeStream(
        d_stream, d_buffers.data(), offered, flags, d_start.count(), write_wait_us);
    if (result > 0)
        advance(result);
    else
        handle_refusal(result);
    read_reports();
    return std::max(result, 0);
}

void burst_writer::finish()
{
    cut_burst();
    const auto limit = host_clock::now() + from_seconds(d_schedule.lead()) + d_timeout;
    const auto is_sending = [this] {
        return d_timed ? !d_schedule.is_drained(device_now())
                       : host_clock::now() < d_counts.sent_by.load();
    };
    while (is_sending() && host_clock::now() < limit)
        std::this_thread::sleep_for(poll_interval);
    read_reports();
}

double burst_writer::device_now() const
{
    return to_seconds(nanoseconds(d_device.getHardwareTime()));
}

void burst_writer::time_burst(std::optional<nanoseconds> time)
{
    const double now = device_now();
    if (time) {
        d_schedule.begin_at(to_seconds(*time));
        d_start = *time;
    } else {
        const device_time start = d_schedule.begin(now);
        d_start = std::chrono::seconds(start.seconds) + from_seconds(start.fraction);
    }
    d_due = host_clock::now() + (d_start - from_seconds(now));
}

void burst_writer::advance(int taken)
{
    d_written += taken;
    if (d_timed)
        d_schedule.extend(taken);
    d_busy_until = std::max({ d_busy_until, d_due, host_clock::now() }) +
                   from_seconds(taken / d_settings.sample_rate);
    // A device without a clock does not tell its latency, so the lead stands in for it.
    d_counts.sent_by = d_busy_until + from_seconds(d_timed ? 0 : d_settings.lead);
    d_refused_since.reset();
    if (remaining() == 0 && !d_is_cut)
        ++d_counts.bursts;
}

void burst_writer::handle_refusal(int status)
{
    if (status == SOAPY_SDR_UNDERFLOW) {
        ++d_counts.underflows;
    } else if (status == SOAPY_SDR_TIME_ERROR) {
        d_counts.late_bursts += std::exchange(d_was_late, true) ? 0 : 1;
        report_late();
        if (d_timed && d_written == 0) // none of it is lost yet, so it can go later
            time_burst({});
    } else if (status != 0 && status != SOAPY_SDR_TIMEOUT) {
        throw driver_error("take samples", status);
    }

    // A device may rightly refuse samples while it holds some that are not yet due.
    const auto now = host_clock::now();
    d_refused_since = d_refused_since.value_or(now);
    if (now > std::max(*d_refused_since, d_busy_until) + d_timeout)
        throw std::runtime_error(fmt::format(
            "the transmitter stalled: the device took no samples for {} s "
            "(check its cable, power and clock source, then plug it in again)",
            d_settings.timeout));
    std::this_thread::sleep_for(poll_interval); // some drivers ignore the wait
}

void burst_writer::report_late()
{
    if (d_timed)
        d_schedule.report_late(device_now());
}

void burst_writer::cut_burst()
{
    if (d_written == 0 || remaining() == 0)
        return;
    // One zero carries the end flag, because drivers differ over an empty write.
    const sample zero{};
    const std::vector<const sample*> zeros(d_buffers.size(), &zero);
    d_length = d_written + 1;
    d_is_cut = true;
    while (remaining() > 0)
        write(zeros.data(), 0, 1);
}

void burst_writer::read_reports()
{
    for (int i = 0; d_has_reports && i < max_reports_per_write; ++i) {
        size_t channel_mask = 0;
        int flags = 0;
        long long time = 0;
        const int status =
            d_device.readStreamStatus(d_stream, channel_mask, flags, time, 0);
        if (status == SOAPY_SDR_TIMEOUT)
            return;
        d_has_reports = status != SOAPY_SDR_NOT_SUPPORTED;
        d_counts.underflows += status == SOAPY_SDR_UNDERFLOW ? 1 : 0;
        if (status == SOAPY_SDR_TIME_ERROR) {
            ++d_counts.late_bursts;
            report_late();
        }
    }
}

} // namespace gr::gpsk
