// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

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

} // namespace gr::gpsk
