// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Types.hpp>

#include <cstddef>
#include <cstdint>

namespace gr::gpsk {

//! How a driver transmits, where SoapySDR's API does not say or says wrongly. Sizes are
//! in samples of one channel.
struct driver_traits {
    //! It starts a burst at the time that it is given.
    bool takes_times = false;
    //! Its clock can be read while it only transmits, and a burst's end costs no air.
    bool times_every_burst = false;
    //! A write that falls short has failed, and cannot be repeated.
    bool takes_whole_writes = false;
    //! Its status is worth asking for.
    bool has_reports = true;
    //! It sends only whole buffers of this size. 0 stands for the stream's MTU.
    int64_t buffer = 0;
    //! The fewest and the most that fit between a write and the antenna. 0 is unknown.
    int64_t least_capacity = 0;
    int64_t most_capacity = 0;
    //! The most silence that may go before a buffer that finds the driver idle.
    int64_t latency = 0;
    SoapySDR::Kwargs stream_args;
    //! If there are any, a receive stream may rule out stream_args. Then these suit it.
    SoapySDR::Kwargs args_beside_receiver;
};

//! A driver that is not known is believed about its clock, and about nothing else.
driver_traits
traits_of(const SoapySDR::Device& device, size_t channels, double sample_rate);

//! The analogue bandwidth that suits a rate, in Hz, or 0 to leave it to the driver.
double usual_bandwidth(const SoapySDR::Device& device, double rate, double lo_offset);

} // namespace gr::gpsk
