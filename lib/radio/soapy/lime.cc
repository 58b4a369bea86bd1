// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/soapy/lime.h"

#include "support/check.h"

#include <SoapySDR/Constants.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <thread>
#include <vector>

namespace gr::gpsk::lime {
namespace {

constexpr double lowest_oscillator = 30e6; // Hz; below it the driver shifts digitally
constexpr double high_band = 2e9;          // Hz; BAND1 is matched up to 1.9 GHz
// A register and its bit, from LimeSuite's FPGA_common.cpp.
constexpr unsigned fpga_control = 0x0A;
constexpr unsigned streaming = 1;
constexpr std::chrono::milliseconds longest_read{ 700 }; // gr-soapy's source waits 500

} // namespace

bool is_one(const SoapySDR::Device& device)
{
    return device.getHardwareKey().rfind("Lime", 0) == 0; // its driver key names the bus
}

void tune(SoapySDR::Device& device,
          const std::vector<size_t>& channels,
          double frequency,
          double lo_offset)
{
    const double oscillator = frequency + lo_offset;
    if (oscillator < lowest_oscillator) {
        if (lo_offset != 0)
            refuse("lo_offset is {:.10g}: this transmitter's oscillator stops at 30 MHz "
                   "(use 0)",
                   lo_offset);
        for (const size_t channel : channels)
            device.setFrequency(SOAPY_SDR_TX, channel, frequency);
        return;
    }
    // The overall call would put the oscillator between two channels that differ, even
    // for a moment, and leave the first one shifted. Only that call shares the oscillator
    // with the receiver and chooses a Mini's port.
    for (const size_t channel : channels)
        device.setFrequency(SOAPY_SDR_TX, channel, "RF", oscillator);
    for (const size_t channel : channels) {
        device.setFrequency(SOAPY_SDR_TX, channel, oscillator);
        device.setFrequency(SOAPY_SDR_TX, channel, "BB", -lo_offset);
    }
}

void undo_offset(SoapySDR::Device& device,
                 const std::vector<size_t>& channels,
                 double lo_offset)
{
    for (const size_t channel : channels)
        if (lo_offset != 0)
            device.setFrequency(SOAPY_SDR_TX, channel, "BB", -lo_offset);
}

double carrier(const SoapySDR::Device& device, size_t channel, double lo_offset)
{
    return device.getFrequency(SOAPY_SDR_TX, channel) +
           (lo_offset != 0 ? device.getFrequency(SOAPY_SDR_TX, channel, "BB") : 0);
}

void choose_port(SoapySDR::Device& device, size_t channel, double frequency)
{
    const auto ports = device.listAntennas(SOAPY_SDR_TX, channel);
    const auto has = [&](const char* port) {
        return std::find(ports.begin(), ports.end(), port) != ports.end();
    };
    const char* const matched = frequency < high_band ? "BAND1" : "BAND2";
    if (has(matched) && !has("Auto"))
        device.setAntenna(SOAPY_SDR_TX, channel, matched);
}

void set_rate(SoapySDR::Device& device, size_t channel, double sample_rate)
{
    // A read of two channels that spanned the restart would wait for the clock to return
    // to its old time. So the samples stop first, until that read has timed out.
    if (const unsigned control = device.readRegister("BBIC", fpga_control);
        (control & streaming) != 0) {
        device.writeRegister("BBIC", fpga_control, control & ~streaming);
        std::this_thread::sleep_for(longest_read);
    }
    device.setSampleRate(SOAPY_SDR_TX, channel, sample_rate);
}

} // namespace gr::gpsk::lime
