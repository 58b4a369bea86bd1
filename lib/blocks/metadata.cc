// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/metadata.h"

#include "support/check.h"

#include <optional>
#include <string>

namespace gr::gpsk {

pmt::pmt_t with(const pmt::pmt_t& dict, const char* key, const pmt::pmt_t& value)
{
    return pmt::dict_add(dict, pmt::intern(key), value);
}

std::optional<std::string> symbol_in(const pmt::pmt_t& metadata, const pmt::pmt_t& key)
{
    std::optional<std::string> found;
    for_each_entry(metadata, [&](const pmt::pmt_t& name, const pmt::pmt_t& value) {
        if (found || !pmt::eq(name, key))
            return;
        if (!pmt::is_symbol(value))
            refuse("{} must be a symbol, such as pmt.intern() gives",
                   pmt::symbol_to_string(key));
        found = pmt::symbol_to_string(value);
    });
    return found;
}

std::optional<double> number_in(const pmt::pmt_t& value)
{
    if (pmt::is_uint64(value))
        return static_cast<double>(pmt::to_uint64(value));
    if (pmt::is_integer(value) || pmt::is_real(value))
        return pmt::to_double(value);
    return std::nullopt;
}

} // namespace gr::gpsk
