// SPDX-License-Identifier: GPL-3.0-or-later
// Where a LimeSDR's transmitter departs from SoapySDR's API, by SoapyLMS7's Settings.cpp
// and LimeSuite's lms7_device.cpp. radios/_soapy_receiver.py does the same for receiving.
#pragma once

#include <SoapySDR/Device.hpp>

#include <cstddef>
#include <vector>

namespace gr::gpsk::lime {

bool is_one(const SoapySDR::Device& device);

//! Its own setFrequency() ignores an offset.
void tune(SoapySDR::Device& device,
          const std::vector<size_t>& channels,
          double frequency,
          double lo_offset);

//! Sets the digital shift again, which is a fraction of a clock that follows the rates.
void undo_offset(SoapySDR::Device& device,
                 const std::vector<size_t>& channels,
                 double lo_offset);

//! Its own getFrequency() leaves out the shift that undoes an offset.
double carrier(const SoapySDR::Device& device, size_t channel, double lo_offset);

//! Selects the port that is matched to the frequency. Only a Mini does that itself.
void choose_port(SoapySDR::Device& device, size_t channel, double frequency);

/*!
 * Setting the rate stops every stream and starts it again, with the clock at 0.
 *
 * Call this again after setting a stream up. LimeSuite sizes its queues only as the first
 * stream starts, so one that joins a running receiver would overrun its buffers.
 */
void set_rate(SoapySDR::Device& device, size_t channel, double sample_rate);

} // namespace gr::gpsk::lime
