// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/scheme.h"

#include "support/check.h"

#include <algorithm>
#include <fmt/format.h>
#include <string>

namespace gr::gpsk {

int fec_scheme::sent_bits(int byte_count) const
{
    if (!is_coded())
        return 8 * byte_count;
    const int period = static_cast<int>(kept.size());
    const auto ones = [this](int count) {
        return static_cast<int>(std::count(kept.begin(), kept.begin() + count, '1'));
    };
    const int count = mother_bits(byte_count);
    return count / period * ones(period) + ones(count % period);
}

double fec_scheme::rate() const
{
    return is_coded() ? kept.size() / 2.0 / std::count(kept.begin(), kept.end(), '1') : 1;
}

const std::vector<fec_scheme>& fec_schemes()
{
    static const std::vector<fec_scheme> table{
        { "none", 1, 0, "" },
        { "cc", 1, 1, "11" },
        // Punctured as in IEEE 802.11.
        { "cc1/2", 2, 0, "11" },
        { "cc2/3", 2, 1, "1110" },
        { "cc3/4", 2, 2, "111001" },
        { "cc5/6", 2, 3, "1110011001" },
    };
    return table;
}

const fec_scheme& fec_named(std::string_view name)
{
    std::string names;
    for (const fec_scheme& fec : fec_schemes()) {
        if (fec.name == name)
            return fec;
        names += fmt::format("{}{}", names.empty() ? "" : ", ", fec.name);
    }
    refuse("fec is \"{}\": it must be one of {}", printable(name, 20), names);
}

} // namespace gr::gpsk
