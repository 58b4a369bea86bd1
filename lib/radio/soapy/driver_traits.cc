// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/soapy/driver_traits.h"

#include "radio/soapy/lime.h"

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>

namespace gr::gpsk {
namespace {

// An allowance for a board's FIFO and its USB controller, whose sizes no driver tells.
constexpr int64_t board_samples = 1 << 15;

//! SoapyHackRF's HackRF_Streaming.cpp and libhackrf's hackrf.c. A burst's end is ignored.
//! Up to 0.3.3, a write that spans two buffers may keep its first part and time out.
driver_traits hackrf_traits()
{
    constexpr int64_t queued = 15, in_flight = 4; // buffers
    driver_traits traits;
    traits.buffer = 131072;
    traits.least_capacity = queued * traits.buffer;
    traits.most_capacity = (queued + in_flight) * traits.buffer + board_samples;
    // The transfers never pause, so a buffer waits for the next and then behind the rest.
    traits.latency = (1 + in_flight) * traits.buffer + board_samples;
    return traits;
}

//! SoapyBladeRF's bladeRF_Streaming.cpp and libbladeRF's sync.c. A burst's end pads its
//! buffer, and a write that times out keeps an unknown part.
driver_traits bladerf_traits(int64_t channels)
{
    constexpr int64_t buffers = 32;
    driver_traits traits;
    traits.takes_times = channels == 1; // from 0.4.2, two channels have no timestamps
    traits.takes_whole_writes = true;
    traits.has_reports = false; // it polls the clock over USB, and never finds a mishap
    traits.buffer = 4096 / channels;
    traits.least_capacity = (buffers - 1) * traits.buffer; // headers take the rest
    traits.most_capacity = buffers * traits.buffer + board_samples;
    // libbladeRF wants timestamps in both directions or in neither.
    traits.args_beside_receiver["meta"] = channels == 1 ? "normal" : "meta";
    return traits;
}

//! LimeSuite's Streamer.cpp. Only received packets advance the clock that it reports.
driver_traits lime_traits(int64_t channels, double sample_rate)
{
    constexpr double fifo_seconds = 0.5; // in place of 4,194,304 samples
    // 16 transfers, each of up to (rate in MHz + 5) / 2 packets.
    const auto packets_in_flight = static_cast<int64_t>(8 * (sample_rate / 1e6 + 5));
    constexpr int64_t packet = 1020;
    driver_traits traits;
    traits.takes_times = true;
    traits.buffer = packet / channels;
    traits.least_capacity = static_cast<int64_t>(fifo_seconds * sample_rate);
    traits.most_capacity =
        traits.least_capacity + packets_in_flight * packet + board_samples;
    traits.stream_args["bufferLength"] = std::to_string(traits.least_capacity);
    return traits;
}

//! SoapyPlutoSDR's PlutoSDR_Streaming.cpp. A burst's end pads its buffer, and a failed
//! write returns 3, as if it had taken so many samples.
driver_traits pluto_traits()
{
    constexpr int64_t kernel_buffers = 4; // libiio's default
    driver_traits traits;
    traits.takes_whole_writes = true;
    traits.buffer = 4096;
    traits.least_capacity = kernel_buffers * traits.buffer;
    traits.most_capacity = traits.least_capacity + board_samples;
    return traits;
}

} // namespace

driver_traits
traits_of(const SoapySDR::Device& device, size_t channels, double sample_rate)
{
    const std::string driver = device.getDriverKey();
    const auto count = static_cast<int64_t>(channels);
    if (driver == "HackRF")
        return hackrf_traits();
    if (driver == "bladeRF")
        return bladerf_traits(count);
    if (driver == "PlutoSDR")
        return pluto_traits();
    if (lime::is_one(device))
        return lime_traits(count, sample_rate);
    driver_traits traits;
    traits.takes_times = traits.times_every_burst = device.hasHardwareTime();
    return traits;
}

double usual_bandwidth(const SoapySDR::Device& device, double rate, double lo_offset)
{
    const std::string hardware = device.getHardwareKey();
    if (hardware == "bladerf1") // its converters run at the rate, so this stops aliases
        return rate;
    // These filter digitally too, so the analogue edges can stay clear of the signal.
    const bool oversamples = lime::is_one(device) || hardware == "bladerf2" ||
                             hardware.rfind("B2", 0) == 0 ||
                             device.getDriverKey() == "PlutoSDR";
    return oversamples ? 2 * (rate + std::abs(lo_offset)) : 0;
}

} // namespace gr::gpsk
