// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/custom.h"
#include "support/check.h"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

using json = nlohmann::json;

constexpr size_t longest_file = 4 << 20;

double number_of(const json& value, const char* name)
{
    if (!value.is_number())
        refuse("{} is a JSON {}, not a number", name, value.type_name());
    return value.get<double>();
}

int whole_number_of(const json& value, const char* name)
{
    const double number = number_of(value, name);
    if (number != std::floor(number) || std::abs(number) > max_code_size)
        refuse("{} is {}: it must be a whole number up to 2^30", name, number);
    return static_cast<int>(number);
}

ring ring_of(const json& value)
{
    if (value.is_array() && (value.size() == 2 || value.size() == 3))
        return { number_of(value[0], "a radius"),
                 whole_number_of(value[1], "an order"),
                 value.size() == 3 ? number_of(value[2], "an offset") : 0 };
    if (!value.contains("radius") || !value.contains("order") ||
        value.size() != 2 + value.count("offset"))
        refuse(
            R"(a ring must be [radius, order, offset], or have just those three keys)");
    return ring_of(
        json::array({ value["radius"], value["order"], value.value("offset", json(0)) }));
}

json parse(std::string_view text)
{
    const auto not_too_deep = [](int depth, json::parse_event_t, const json&) {
        if (depth > 16)
            refuse("the JSON is nested too deeply to be layers");
        return true;
    };
    try {
        return json::parse(text, not_too_deep, true, true);
    } catch (const json::exception& error) {
        const std::string_view message = error.what(); // after the library's own tag
        refuse("it is not valid JSON: {}",
               printable(message.substr(message.find(' ') + 1), 120));
    }
}

//! UTF-16 as one byte for each unit, since Windows tools save it. Other text stays.
std::string narrowed(const std::string& text)
{
    const bool has_mark =
        text.rfind("\xff\xfe", 0) == 0 || text.rfind("\xfe\xff", 0) == 0;
    if (!has_mark && (text.size() < 2 || (text[0] != 0 && text[1] != 0)))
        return text;
    const bool little = has_mark ? text[0] == '\xff' : text[1] == 0;
    std::string bytes;
    for (size_t i = has_mark ? 2 : 0; i + 1 < text.size(); i += 2) {
        const char low = text[little ? i : i + 1];
        bytes += text[little ? i + 1 : i] == 0 && (low & 0x80) == 0 ? low : '?';
    }
    return bytes;
}

//! Only ASCII matters here, so the rest becomes "?", whatever its code page.
std::string ascii_only(std::string text)
{
    if (text.rfind("\xef\xbb\xbf", 0) == 0)
        text.erase(0, 3);
    std::replace_if(
        text.begin(), text.end(), [](char c) { return (c & 0x80) != 0; }, '?');
    return text;
}

} // namespace

code code_from_json(std::string_view text)
{
    const json document = parse(text);
    const json& list = document.contains("layers") ? document["layers"] : document;
    if (!list.is_array())
        refuse(R"(it must be a list of layers, or an object with one under "layers")");
    std::vector<layer> layers;
    for (const json& rings : list) {
        try {
            if (!rings.is_array())
                refuse("it must be a list of rings");
            layer& added = layers.emplace_back();
            std::transform(
                rings.begin(), rings.end(), std::back_inserter(added), ring_of);
        } catch (const std::invalid_argument& error) {
            refuse("layer {}: {}", &rings - &list.front(), error.what());
        }
    }
    const bool has_length = document.contains("block_length");
    return custom_code(
        std::move(layers),
        has_length ? whole_number_of(document["block_length"], "block_length") : 0);
}

code code_from_file(const std::string& path)
{
    std::error_code error;
    const uintmax_t size =
        std::filesystem::file_size(path, error); // also refuses a device
    if (error)
        refuse("cannot read the file: {}", error.message());
    if (size > longest_file)
        refuse("the file has {} bytes, and a list of layers may have {}",
               size,
               longest_file);
    std::ifstream file(path, std::ios::binary);
    std::string text(size, 0);
    if (!file.read(text.data(), static_cast<std::streamsize>(size)))
        refuse("cannot read the file: {}", std::strerror(errno));
    return code_from_json(ascii_only(narrowed(text)));
}

} // namespace gr::gpsk
