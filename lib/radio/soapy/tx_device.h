// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <SoapySDR/Device.hpp>

#include <cstddef>
#include <memory>
#include <set>
#include <string>
#include <vector>

namespace gr::gpsk {

//! What to try when these arguments open no device: it depends on the drivers installed.
std::string remedy_for(const std::string& arguments);

//! Opens a device, or refuses with the remedy.
std::shared_ptr<SoapySDR::Device> open_device(const std::string& arguments);

//! Some transmit channels of a device, set alike. Each setter refuses what it lacks.
class tx_device
{
public:
    //! The gain starts at its lowest.
    tx_device(std::shared_ptr<SoapySDR::Device> device, std::vector<size_t> channels);

    SoapySDR::Device& device() const { return *d_device; }
    void set_clock_source(const std::string& name);
    //! Until this is called, a LimeSDR's port follows the frequency.
    void set_antenna(size_t channel, const std::string& name);
    std::string antenna(size_t channel) const;
    //! Returns the rate that the device runs at.
    double set_sample_rate(double rate);
    void set_frequency(double frequency, double lo_offset);
    //! The narrowest filter that passes so many Hz, or for 0, what suits the tuning.
    void set_bandwidth(double bandwidth);
    //! 0 if the driver does not tell.
    double bandwidth() const;
    void set_gain(double gain);
    double gain() const;
    //! Tunes again and checks the rate, since a new stream may change a device's clocks.
    //! Call it while the stream is there, and before anything is sent.
    void confirm();

private:
    double checked_rate(size_t channel, double wanted) const;
    void check_carrier(size_t channel, double wanted, double lo_offset) const;
    void tune(double frequency, double lo_offset);
    void apply_bandwidth();

    std::shared_ptr<SoapySDR::Device> d_device;
    std::vector<size_t> d_channels;
    bool d_is_lime;
    std::set<size_t> d_with_named_port;
    double d_rate = 0;
    double d_bandwidth = 0; //!< 0 if it is left to the driver
    double d_frequency = 0;
    double d_lo_offset = 0;
};

} // namespace gr::gpsk
