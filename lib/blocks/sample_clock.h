// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/metadata.h"
#include "blocks/time_tags.h"

#include <pmt/pmt.h>

#include <cmath>
#include <cstdint>
#include <optional>

namespace gr::gpsk {

//! Tells a sample's time, from a source's rx_time and rx_rate tags.
class sample_clock
{
public:
    //! A rate above 0 holds whatever the tags say.
    explicit sample_clock(double rate) : d_rate(rate), d_rate_is_given(rate > 0) {}

    //! A value that is no time leaves the time unknown.
    void set_time(int64_t sample, const pmt::pmt_t& value)
    {
        d_time = time_in(value);
        d_sample = sample;
    }

    //! Whether a tag's time is this sample's by the clock so far, so that none was lost.
    bool agrees_with(int64_t sample, const pmt::pmt_t& value) const
    {
        const std::optional<device_time> told = time_in(value);
        const std::optional<device_time> expected = time_of(sample);
        if (!told || !expected)
            return false;
        const auto whole = static_cast<int64_t>(told->seconds - expected->seconds);
        const double late =
            static_cast<double>(whole) + (told->fraction - expected->fraction);
        return std::abs(late) * d_rate < 0.5;
    }

    void set_rate(int64_t sample, const pmt::pmt_t& value)
    {
        if (d_rate_is_given)
            return;
        if (sample != d_sample)
            d_time = time_of(sample);
        d_sample = sample;
        d_rate = number_in(value).value_or(0);
    }

    std::optional<device_time> time_of(int64_t sample) const
    {
        if (!d_time || !(d_rate > 0) || std::isinf(d_rate))
            return std::nullopt;
        return time_after(*d_time, static_cast<double>(sample - d_sample) / d_rate);
    }

private:
    double d_rate;
    bool d_rate_is_given;
    std::optional<device_time> d_time; // of d_sample
    int64_t d_sample = 0;
};

} // namespace gr::gpsk
