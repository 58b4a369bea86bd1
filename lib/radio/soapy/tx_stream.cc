// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/soapy/tx_stream.h"

#include <SoapySDR/Constants.h>
#include <SoapySDR/Errors.hpp>
#include <SoapySDR/Formats.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <fmt/format.h>
#include <stdexcept>
#include <string>
#include <thread>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

using namespace std::chrono_literals;
using std::chrono::nanoseconds;

constexpr auto write_wait = 100ms; // short, so that a flowgraph can stop
constexpr auto retry_interval = 1ms;
constexpr int max_reports_at_once = 64;    // a driver may repeat one report for ever
constexpr int64_t longest_write = 1 << 20; // samples
// Of the device's crystal against the host's. Five times a cheap one's error.
constexpr double clock_tolerance = 100e-6;

std::runtime_error driver_error(const char* action, const std::string& answer)
{
    return std::runtime_error(
        fmt::format("the SoapySDR driver failed to {} with {} (check the device's cable "
                    "and power, and that no other program has it)",
                    action,
                    answer));
}

SoapySDR::Stream* set_up_stream(SoapySDR::Device& device,
                                const std::vector<size_t>& channels,
                                driver_traits& traits)
{
    try {
        return device.setupStream(
            SOAPY_SDR_TX, SOAPY_SDR_CF32, channels, traits.stream_args);
    } catch (const std::runtime_error&) {
        if (traits.args_beside_receiver.empty())
            throw;
    }
    traits.takes_times = false;
    return device.setupStream(
        SOAPY_SDR_TX, SOAPY_SDR_CF32, channels, traits.args_beside_receiver);
}

} // namespace

tx_stream::tx_stream(SoapySDR::Device& device, const writer_settings& settings)
    : d_device(device),
      d_sample_rate(settings.sample_rate),
      d_timeout(from_seconds(settings.timeout)),
      d_traits(traits_of(device, settings.channels.size(), settings.sample_rate)),
      d_buffers(settings.channels.size()),
      d_stream(set_up_stream(device, settings.channels, d_traits))
{
    d_zeros.resize(std::clamp<size_t>(device.getStreamMTU(d_stream), 1, longest_write));
    if (d_traits.buffer == 0)
        d_traits.buffer = static_cast<int64_t>(d_zeros.size());
}

tx_stream::~tx_stream()
{
    try {
        d_device.deactivateStream(d_stream);
        d_device.closeStream(d_stream);
    } catch (const std::exception&) {
        // The device is gone, and with it the stream.
    }
}

void tx_stream::activate()
{
    if (const int status = d_device.activateStream(d_stream); status != 0)
        throw driver_error("start transmitting", SoapySDR::errToStr(status));
}

void tx_stream::start_at(nanoseconds time, double now)
{
    d_start = time;
    d_due = host_clock::now() + (time - from_seconds(now));
}

int64_t
tx_stream::write(const sample* const* channels, int first, int64_t count, bool is_last)
{
    const int64_t offered = std::min(
        { count, d_traits.buffer - d_held, static_cast<int64_t>(d_zeros.size()) });
    for (size_t i = 0; i < d_buffers.size(); ++i)
        d_buffers[i] = channels != nullptr ? channels[i] + first : d_zeros.data();
    is_last = is_last && offered == count;
    int flags = (d_start ? SOAPY_SDR_HAS_TIME : 0) | (is_last ? SOAPY_SDR_END_BURST : 0);
    nanoseconds patience = write_wait;
    if (d_traits.takes_whole_writes)
        patience += d_timeout + std::max(d_latest_end - host_clock::now(), 0ns);

    const int result = d_device.writeStream(d_stream,
                                            d_buffers.data(),
                                            offered,
                                            flags,
                                            d_start.value_or(0ns).count(),
                                            patience / 1us);
    if (result == SOAPY_SDR_UNDERFLOW || result == SOAPY_SDR_TIME_ERROR) {
        count_status(result, 0);
    } else if (result != offered && d_traits.takes_whole_writes) {
        throw driver_error("take samples",
                           result < 0 ? SoapySDR::errToStr(result) : "a short write");
    } else if (result < 0 && result != SOAPY_SDR_TIMEOUT) {
        throw driver_error("take samples", SoapySDR::errToStr(result));
    }
    if (result > 0)
        count_taken(result, is_last && result == offered);
    else
        wait();
    return std::max(result, 0);
}

void tx_stream::wait()
{
    // A device may rightly refuse samples while it holds some that are not yet due.
    const auto now = host_clock::now();
    d_refused_since = d_refused_since.value_or(now);
    if (now > std::max({ *d_refused_since, d_due, d_latest_end }) + d_timeout)
        throw std::runtime_error(fmt::format(
            "the transmitter stalled: the device took no samples for {} s "
            "(check its cable, power and clock source, then plug it in again)",
            to_seconds(d_timeout)));
    std::this_thread::sleep_for(retry_interval); // some drivers do not wait
}

tx_stream::mishaps tx_stream::take_mishaps()
{
    for (int i = 0; d_traits.has_reports && i < max_reports_at_once; ++i) {
        size_t channel_mask = 0;
        int flags = 0;
        long long time = 0;
        const int status =
            d_device.readStreamStatus(d_stream, channel_mask, flags, time, 0);
        if (status == SOAPY_SDR_TIMEOUT)
            break;
        d_traits.has_reports = status != SOAPY_SDR_NOT_SUPPORTED;
        count_status(status, channel_mask);
    }
    const mishaps before = d_taken;
    for (const auto& [channel, seen] : d_by_channel) {
        d_taken.underflows = std::max(d_taken.underflows, seen.underflows);
        d_taken.late_bursts = std::max(d_taken.late_bursts, seen.late_bursts);
    }
    return { d_taken.underflows - before.underflows,
             d_taken.late_bursts - before.late_bursts };
}

nanoseconds tx_stream::span(int64_t samples) const
{
    return from_seconds(static_cast<double>(samples) / d_sample_rate);
}

void tx_stream::count_taken(int64_t taken, bool ends_burst)
{
    const auto start = d_start ? d_due : host_clock::time_point();
    const auto from = std::max(start, host_clock::now());
    const double seconds = static_cast<double>(taken) / d_sample_rate;
    d_earliest_end =
        std::max(d_earliest_end, from) + from_seconds(seconds * (1 - clock_tolerance));
    d_latest_end =
        std::max(d_latest_end, from) + from_seconds(seconds * (1 + clock_tolerance));
    if (d_traits.most_capacity > 0) // or the tolerance would add up over the hours
        d_latest_end =
            std::min(d_latest_end, std::max(from, d_due) + span(d_traits.most_capacity));
    if (!d_traits.times_every_burst)
        d_held = ends_burst ? 0 : (d_held + taken) % d_traits.buffer;
    if (d_start)
        d_latest_start = std::exchange(d_start, std::nullopt);
    d_refused_since.reset();
}

void tx_stream::count_status(int status, size_t channel_mask)
{
    // A report that names no channel, or several, stands for the first.
    const size_t channel =
        is_power_of_two(static_cast<int64_t>(channel_mask)) ? channel_mask : 1;
    if (status == SOAPY_SDR_UNDERFLOW || status == SOAPY_SDR_CORRUPTION)
        ++d_by_channel[channel].underflows; // a lost packet leaves a hole too
    else if (status == SOAPY_SDR_TIME_ERROR)
        ++d_by_channel[channel].late_bursts;
}

} // namespace gr::gpsk
