// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/burst_schedule.h"

#include <pmt/pmt.h>

#include <optional>

namespace gr::gpsk {

//! Reads a tuple or a pair of whole seconds and their fraction, or a number of seconds.
std::optional<device_time> time_in(const pmt::pmt_t& value);

//! The same for the value of a tx_time. Refuses one that is no time.
device_time checked_tx_time(const pmt::pmt_t& value);

//! A time some seconds later, or earlier, if a device's clock can show it.
std::optional<device_time> time_after(const device_time& start, double seconds);

//! A time as gr-uhd's tags hold it.
pmt::pmt_t time_tuple(const device_time& time);

} // namespace gr::gpsk
