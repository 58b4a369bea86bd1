// SPDX-License-Identifier: GPL-3.0-or-later
#include "settings.h"

#include <sstream>
#include <utility>

namespace mock {

settings::settings(std::map<std::string, std::string> values)
    : d_values(std::move(values))
{
}

std::string settings::text(const std::string& key, const std::string& fallback) const
{
    return has(key) ? d_values.at(key) : fallback;
}

double settings::number(const std::string& key, double fallback) const
{
    return has(key) ? std::stod(text(key)) : fallback;
}

std::vector<double> settings::numbers(const std::string& key) const
{
    std::vector<double> result;
    std::istringstream items(text(key));
    for (std::string item; std::getline(items, item, '/');) {
        result.push_back(std::stod(item));
    }
    return result;
}

} // namespace mock
