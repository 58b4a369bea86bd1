// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/soapy/tx_device.h"

#include "radio/soapy/driver_traits.h"
#include "radio/soapy/lime.h"
#include "support/check.h"

#include <SoapySDR/Constants.h>
#include <SoapySDR/Modules.hpp>
#include <SoapySDR/Registry.hpp>
#include <SoapySDR/Types.hpp>
#include <boost/algorithm/string/case_conv.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <exception>
#include <limits>
#include <memory>
#include <set>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

constexpr int tx = SOAPY_SDR_TX;
// Rounding by a device's dividers passes if it is no worse than a cheap crystal.
constexpr double tolerance = 20e-6;

//! A driver that gives no ranges is left to judge for itself.
void check_within(const char* name, double value, const SoapySDR::RangeList& ranges)
{
    std::vector<std::string> offers;
    for (const SoapySDR::Range& range : ranges) {
        const double least = range.minimum(), most = range.maximum();
        if (value >= least && value <= most)
            return;
        offers.push_back(least == most ? fmt::format("{:.10g}", least)
                                       : fmt::format("{:.10g} to {:.10g}", least, most));
    }
    if (!offers.empty())
        refuse("{} is {:.10g}: this transmitter takes {}",
               name,
               value,
               fmt::join(offers, ", "));
}

//! The offer that the value names, in any letter case.
std::string find_among(const char* name,
                       const std::string& value,
                       const std::vector<std::string>& offers)
{
    if (offers.empty())
        refuse("{} is {}: this transmitter has no choice (leave it out)", name, value);
    using boost::algorithm::to_lower_copy;
    for (const std::string& offer : offers)
        if (to_lower_copy(offer) == to_lower_copy(value))
            return offer;
    refuse("{} is {}: this transmitter has {}", name, value, fmt::join(offers, ", "));
}

//! The least in the ranges that reaches `wanted`, or else their greatest.
double round_up(double wanted, const SoapySDR::RangeList& ranges)
{
    double least = std::numeric_limits<double>::infinity(), greatest = 0;
    for (const SoapySDR::Range& range : ranges) {
        greatest = std::max(greatest, range.maximum());
        if (range.maximum() >= wanted)
            least = std::min(least, std::max(range.minimum(), wanted));
    }
    return std::min(least, greatest);
}

} // namespace

std::string remedy_for(const std::string& arguments)
{
    SoapySDR::loadModules();
    auto drivers = SoapySDR::Registry::listMakeFunctions();
    drivers.erase("null"); // built in, and no radio
    const SoapySDR::Kwargs keys = SoapySDR::KwargsFromString(arguments);
    const auto wanted = keys.find("driver");
    if (wanted != keys.end() ? drivers.count(wanted->second) > 0 : !drivers.empty())
        return "check its cable and permissions; SoapySDRUtil --find lists the devices";

    std::vector<std::string> names;
    names.reserve(drivers.size());
    for (const auto& driver : drivers)
        names.push_back(driver.first);
    return fmt::format("{} is not installed; on Debian, install soapysdr-module-all, "
                       "and in conda, its soapysdr-module package; drivers here: {}",
                       wanted == keys.end() ? "its driver" : "driver " + wanted->second,
                       names.empty() ? "none" : fmt::to_string(fmt::join(names, ", ")));
}

std::shared_ptr<SoapySDR::Device> open_device(const std::string& arguments)
{
    try {
        return { SoapySDR::Device::make(arguments),
                 [](SoapySDR::Device* device) { SoapySDR::Device::unmake(device); } };
    } catch (const std::exception& error) {
        const std::string reason = error.what();
        throw std::runtime_error(fmt::format("cannot open soapy:{}: {} ({})",
                                             arguments,
                                             reason.substr(0, reason.find('\n')),
                                             remedy_for(arguments)));
    }
}

tx_device::tx_device(std::shared_ptr<SoapySDR::Device> device,
                     std::vector<size_t> channels)
    : d_device(std::move(device)),
      d_channels(std::move(channels)),
      d_is_lime(lime::is_one(*d_device))
{
    const size_t count = d_device->getNumChannels(tx);
    if (count == 0)
        refuse("this device cannot transmit (receive with it, and send from another)");
    const std::set<size_t> distinct(d_channels.begin(), d_channels.end());
    if (distinct.empty() || distinct.size() < d_channels.size())
        refuse("channels is [{}]: list each channel once", fmt::join(d_channels, ", "));
    if (*distinct.rbegin() >= count)
        refuse("channels is [{}]: this device transmits on {}, numbered from 0 (any code "
               "works with fewer transmit antennas)",
               fmt::join(d_channels, ", "),
               count);
    set_gain(d_device->getGainRange(tx, d_channels[0]).minimum());
}

void tx_device::set_clock_source(const std::string& name)
{
    d_device->setClockSource(
        find_among("clock_source", name, d_device->listClockSources()));
}

void tx_device::set_antenna(size_t channel, const std::string& name)
{
    const auto ports = d_device->listAntennas(tx, channel);
    d_device->setAntenna(tx, channel, find_among("antenna", name, ports));
    d_with_named_port.insert(channel);
}

std::string tx_device::antenna(size_t channel) const
{
    return d_device->getAntenna(tx, channel);
}

double tx_device::set_sample_rate(double rate)
{
    for (const size_t channel : d_channels) {
        check_within("sample_rate", rate, d_device->getSampleRateRange(tx, channel));
        if (d_is_lime)
            lime::set_rate(*d_device, channel, rate);
        else
            d_device->setSampleRate(tx, channel, rate);
        d_rate = checked_rate(channel, rate);
    }
    return d_rate;
}

double tx_device::checked_rate(size_t channel, double wanted) const
{
    const double actual = d_device->getSampleRate(tx, channel);
    if (!(std::abs(actual - wanted) <= tolerance * wanted))
        refuse("sample_rate is {:.10g}: the nearest that this transmitter can do is "
               "{:.10g} (use that at both ends)",
               wanted,
               actual);
    return actual;
}

void tx_device::set_frequency(double frequency, double lo_offset)
{
    try {
        tune(frequency, lo_offset);
    } catch (const std::invalid_argument&) {
        if (d_frequency > 0) // or some channels might stay where nobody chose
            tune(d_frequency, d_lo_offset);
        throw;
    }
    d_frequency = frequency;
    d_lo_offset = lo_offset;
}

void tx_device::tune(double frequency, double lo_offset)
{
    for (const size_t channel : d_channels) {
        check_within("frequency", frequency, d_device->getFrequencyRange(tx, channel));
        // Without a second stage to undo it, the offset would move the signal itself.
        const auto stages = d_device->listFrequencies(tx, channel);
        if (lo_offset != 0 && std::count(stages.begin(), stages.end(), "BB") == 0)
            refuse("lo_offset is {:.10g}: this transmitter has no digital tuner (use 0)",
                   lo_offset);
    }
    if (d_is_lime) {
        lime::tune(*d_device, d_channels, frequency, lo_offset);
    } else {
        SoapySDR::Kwargs tuning;
        if (lo_offset != 0)
            tuning["OFFSET"] = fmt::to_string(lo_offset);
        for (const size_t channel : d_channels)
            d_device->setFrequency(tx, channel, frequency, tuning);
    }
    for (const size_t channel : d_channels) {
        check_carrier(channel, frequency, lo_offset);
        if (d_is_lime && d_with_named_port.count(channel) == 0)
            lime::choose_port(*d_device, channel, frequency);
    }
}

//! A Pluto claims a wider range than its tuner has, and hides a refusal.
void tx_device::check_carrier(size_t channel, double wanted, double lo_offset) const
{
    const double actual = d_is_lime ? lime::carrier(*d_device, channel, lo_offset)
                                    : d_device->getFrequency(tx, channel);
    if (!(std::abs(actual - wanted) <= tolerance * wanted))
        refuse("frequency is {:.10g}: this transmitter tuned to {:.10g} instead ({})",
               wanted,
               actual,
               lo_offset != 0 ? "use a smaller LO offset" : "choose another");
}

void tx_device::set_bandwidth(double bandwidth)
{
    const double wanted =
        bandwidth > 0 ? bandwidth : usual_bandwidth(*d_device, d_rate, d_lo_offset);
    if (wanted == 0)
        return;
    const double nearest =
        round_up(wanted, d_device->getBandwidthRange(tx, d_channels[0]));
    if (nearest < bandwidth)
        refuse("bandwidth is {:.10g}: this transmitter {}",
               bandwidth,
               nearest > 0 ? fmt::format("takes at most {:.10g}", nearest)
                           : "has no choice (leave it out)");
    // A Pluto lists only its narrower filters, and may have a wider one already.
    d_bandwidth = nearest<wanted&& this->bandwidth()> nearest ? 0 : nearest;
    apply_bandwidth();
}

void tx_device::apply_bandwidth()
{
    for (const size_t channel : d_channels)
        if (d_bandwidth > 0)
            d_device->setBandwidth(tx, channel, d_bandwidth);
}

double tx_device::bandwidth() const
{
    return std::max(d_device->getBandwidth(tx, d_channels[0]), 0.0);
}

void tx_device::confirm()
{
    if (d_is_lime) {
        // This sizes its queues. Tuning again would calibrate while the receiver runs.
        lime::set_rate(*d_device, d_channels[0], d_rate);
        lime::undo_offset(*d_device, d_channels, d_lo_offset);
    } else {
        tune(d_frequency, d_lo_offset);
        apply_bandwidth(); // a B210's follows its master clock
    }
    for (const size_t channel : d_channels) {
        checked_rate(channel, d_rate);
        check_carrier(channel, d_frequency, d_lo_offset);
    }
}

void tx_device::set_gain(double gain)
{
    for (const size_t channel : d_channels) {
        check_within("gain", gain, { d_device->getGainRange(tx, channel) });
        d_device->setGain(tx, channel, gain);
    }
}

double tx_device::gain() const { return d_device->getGain(tx, d_channels[0]); }

} // namespace gr::gpsk
