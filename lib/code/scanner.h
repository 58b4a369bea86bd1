// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/layer_set.h"
#include "support/check.h"

#include <boost/algorithm/string/case_conv.hpp>

#include <algorithm>
#include <cctype>
#include <cstdint>
#include <locale>
#include <string>
#include <string_view>

namespace gr::gpsk {

//! Reads the tokens of a spec, with any white space between them.
class scanner
{
public:
    explicit scanner(std::string_view text) : d_rest(text) {}

    bool at_end()
    {
        while (std::isspace(peek()))
            d_rest.remove_prefix(1);
        return d_rest.empty();
    }

    bool accept(char symbol)
    {
        if (at_end() || d_rest.front() != symbol)
            return false;
        d_rest.remove_prefix(1);
        return true;
    }

    //! In lower case, without the spaces and underscores of spellings such as "V_3".
    std::string name()
    {
        std::string name;
        for (; !at_end() && (std::isalnum(peek()) || peek() == '-' || peek() == '_');
             d_rest.remove_prefix(1))
            if (peek() != '_')
                name += static_cast<char>(std::tolower(peek()));
        return name;
    }

    //! A number too large for any code comes out as one that is merely too large.
    int number(std::string_view what)
    {
        if (at_end() || !std::isdigit(peek()))
            refuse("{} must be a positive whole number, as in v3:5 or v3:5@4", what);
        int64_t value = 0;
        for (; std::isdigit(peek()); d_rest.remove_prefix(1))
            value = std::min<int64_t>(10 * value + (peek() - '0'), max_code_size);
        return static_cast<int>(value);
    }

    //! JSON text, up to its closing bracket; nothing if the next token is none.
    std::string_view json()
    {
        if (at_end() || (peek() != '[' && peek() != '{'))
            return {};
        size_t end = 0;
        for (int depth = 0; end < d_rest.size() && (depth > 0 || end == 0); ++end)
            depth += (d_rest[end] == '[' || d_rest[end] == '{' ? 1 : 0) -
                     (d_rest[end] == ']' || d_rest[end] == '}' ? 1 : 0);
        return take(end);
    }

    //! A path that ends in .json; nothing if a family's term comes first.
    std::string_view path()
    {
        constexpr std::string_view suffix = ".json";
        const std::string lower =
            boost::algorithm::to_lower_copy(std::string(d_rest), std::locale::classic());
        for (size_t at = lower.find(suffix); at != lower.npos;
             at = lower.find(suffix, at + 1)) {
            const size_t end = at + suffix.size();
            if (end < lower.size() && lower.find_first_of(" @+", end) != end)
                continue;
            const size_t plus = lower.find('+');
            return plus < at && lower.find_first_of(":(") < plus && lower.find('/') > plus
                       ? ""
                       : take(end);
        }
        return {};
    }

private:
    std::string_view take(size_t count)
    {
        const std::string_view taken = d_rest.substr(0, count);
        d_rest.remove_prefix(count);
        return taken;
    }

    int peek() const
    {
        return d_rest.empty() ? 0 : static_cast<unsigned char>(d_rest[0]);
    }

    std::string_view d_rest;
};

} // namespace gr::gpsk
