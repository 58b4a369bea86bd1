// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/time_tags.h"

#include "blocks/metadata.h"
#include "support/check.h"

#include <cmath>
#include <cstdint>
#include <optional>

namespace gr::gpsk {
namespace {

std::optional<device_time> time_of_parts(const pmt::pmt_t& whole, const pmt::pmt_t& rest)
{
    const std::optional<double> seconds = number_in(whole);
    const std::optional<double> fraction = number_in(rest);
    const std::optional<device_time> start =
        seconds && fraction ? time_after({ 0, 0 }, *seconds) : std::nullopt;
    return start ? time_after(*start, *fraction) : std::nullopt;
}

} // namespace

std::optional<device_time> time_in(const pmt::pmt_t& value)
{
    if (pmt::is_tuple(value) && pmt::length(value) == 2)
        return time_of_parts(pmt::tuple_ref(value, 0), pmt::tuple_ref(value, 1));
    if (pmt::is_pair(value))
        return time_of_parts(pmt::car(value), pmt::cdr(value));
    return time_of_parts(value, pmt::from_double(0));
}

device_time checked_tx_time(const pmt::pmt_t& value)
{
    const std::optional<device_time> time = time_in(value);
    if (!time)
        refuse("tx_time is {}: it must be (whole seconds, fraction) or seconds, "
               "from 0 to 9e9",
               printable(pmt::write_string(value), 40));
    return *time;
}

std::optional<device_time> time_after(const device_time& start, double seconds)
{
    constexpr double latest = 9e9; // SoapySDR counts nanoseconds, in 63 bits
    const double sum = start.fraction + seconds;
    const double carry = std::floor(sum);
    const double whole = static_cast<double>(start.seconds) + carry;
    if (!(whole >= 0 && whole < latest))
        return std::nullopt;
    return device_time{ static_cast<uint64_t>(whole), sum - carry };
}

pmt::pmt_t time_tuple(const device_time& time)
{
    return pmt::make_tuple(pmt::from_uint64(time.seconds),
                           pmt::from_double(time.fraction));
}

} // namespace gr::gpsk
