// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio/burst_schedule.h"

#include <pmt/pmt.h>

#include <optional>
#include <string>

namespace gr::gpsk {

//! Calls visit(key, value) for each entry of a PDU's metadata whose key is a symbol.
//! Metadata that is no dictionary has no entries.
template <typename Visitor>
void for_each_entry(const pmt::pmt_t& metadata, Visitor visit)
{
    for (pmt::pmt_t rest = metadata; pmt::is_pair(rest); rest = pmt::cdr(rest)) {
        const pmt::pmt_t entry = pmt::car(rest);
        if (pmt::is_pair(entry) && pmt::is_symbol(pmt::car(entry)))
            visit(pmt::car(entry), pmt::cdr(entry));
    }
}

//! The dictionary with one more entry, or with a new value for it.
pmt::pmt_t with(const pmt::pmt_t& dict, const char* key, const pmt::pmt_t& value);

//! The symbol under a key, if the key is there. Refuses any other value.
std::optional<std::string> symbol_in(const pmt::pmt_t& metadata, const pmt::pmt_t& key);

//! The value of an integer or a real number.
std::optional<double> number_in(const pmt::pmt_t& value);

//! Reads a tuple or a pair of whole seconds and their fraction, or a number of seconds.
std::optional<device_time> time_in(const pmt::pmt_t& value);

//! The same for the value of a tx_time. Refuses one that is no time.
device_time checked_tx_time(const pmt::pmt_t& value);

//! A time some seconds later, or earlier, if a device's clock can show it.
std::optional<device_time> time_after(const device_time& start, double seconds);

//! A time as gr-uhd's tags hold it.
pmt::pmt_t time_tuple(const device_time& time);

} // namespace gr::gpsk
