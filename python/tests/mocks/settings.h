// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once


#include <map>
#include <string>
#include <vector>

namespace mock {

//! A device's arguments, which radios.py documents.
class settings
{
public:
    explicit settings(std::map<std::string, std::string> values);

    bool has(const std::string& key) const { return d_values.count(key) != 0; }
    std::string text(const std::string& key, const std::string& fallback = "") const;
    double number(const std::string& key, double fallback = 0) const;
    bool flag(const std::string& key) const { return number(key) != 0; }
    //! A list such as 1/2/3. Commas already separate the arguments.
    std::vector<double> numbers(const std::string& key) const;

private:
    std::map<std::string, std::string> d_values;
};

} // namespace mock
