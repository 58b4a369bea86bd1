// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/metadata.h"
#include "support/check.h"

#include <pmt/pmt.h>

#include <optional>
#include <string>

namespace gr::gpsk {

//! A message on the "cmd" port, with gr-soapy's keys.
struct soapy_command {
    //! Refuses all but a dictionary or one pair, with known keys and fitting values.
    explicit soapy_command(const pmt::pmt_t& message)
    {
        if (pmt::is_pair(message) && pmt::is_symbol(pmt::car(message))) {
            take(message);
            return;
        }
        for (pmt::pmt_t rest = message; !pmt::is_null(rest); rest = pmt::cdr(rest)) {
            if (!pmt::is_pair(rest) || !pmt::is_pair(pmt::car(rest)))
                refuse("it is {}: send a dictionary, or a key and a value as a pair",
                       shown(message));
            take(pmt::car(rest));
        }
    }

    std::optional<long> input;
    std::optional<double> frequency;
    std::optional<double> gain;
    std::optional<std::string> antenna;

private:
    static std::string shown(const pmt::pmt_t& value)
    {
        constexpr size_t longest = 60;
        return printable(pmt::write_string(value), longest);
    }

    void take(const pmt::pmt_t& pair)
    {
        const std::string key = shown(pmt::car(pair));
        const pmt::pmt_t value = pmt::cdr(pair);
        const std::optional<double> number = number_in(value);
        if (key == "chan" && pmt::is_integer(value))
            input = pmt::to_long(value);
        else if (key == "freq" && number)
            frequency = number;
        else if (key == "gain" && number)
            gain = number;
        else if (key == "antenna" && pmt::is_symbol(value))
            antenna = pmt::symbol_to_string(value);
        else
            refuse("{} is {}: freq and gain take a number, antenna a name, and chan an "
                   "input's number",
                   key,
                   shown(value));
    }
};

} // namespace gr::gpsk
