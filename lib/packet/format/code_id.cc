// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/format/code_id.h"

#include "packet/format/header.h"
#include "support/check.h"

#include <algorithm>
#include <cstdint>
#include <fmt/format.h>
#include <iterator>
#include <optional>
#include <string_view>

namespace gr::gpsk {
namespace {

// Format 2's id has 20 bits, in one of three forms:
//   0000 ffffff nnnnnnnnnn    family f, and n - 1
//   0001 cccccccccccccccc     format 1's id, for a code with a user's own layers
//   fff nnnnnnn fff nnnnnnn   the halves of a product, each a family and n - 1
constexpr int half_bits = 10;
constexpr int product_n_bits = 7;
constexpr int own_layers = 1 << 16;
constexpr int first_product = 1 << (half_bits + product_n_bits);

//! By their numbers.
constexpr std::string_view family_names[] = { "",      "o",    "v1", "v2", "v3",
                                              "dense", "gray", "",   "v4", "v4-strict" };

//! "family:n", with n - 1 in the id's low bits; nothing for an unknown family.
std::optional<std::string> term_of(int id, int n_bits)
{
    const size_t family = id >> n_bits;
    if (family >= std::size(family_names) || family_names[family].empty())
        return std::nullopt;
    return fmt::format("{}:{}", family_names[family], id % (1 << n_bits) + 1);
}

//! The inverse, for a term of a code's name; nothing if n does not fit.
std::optional<int> id_of_term(std::string_view term, int n_bits)
{
    const size_t colon = term.find(':');
    const auto family = std::find(
        std::begin(family_names), std::end(family_names), term.substr(0, colon));
    const int n = std::stoi(std::string(term.substr(colon + 1)));
    if (family == std::end(family_names) || n > 1 << n_bits)
        return std::nullopt;
    return static_cast<int>(family - std::begin(family_names)) << n_bits | (n - 1);
}

int checksum_of(std::string_view name) { return crc16(name.data(), name.size()); }

std::optional<int> format_2_id(const code& c)
{
    for (const factor& f : c.factors)
        if (f.points.size() > format::max_labelled_size)
            return std::nullopt;
    const std::string_view name = c.name;
    if (name.find("custom-") != name.npos)
        return own_layers | checksum_of(name);
    if (c.factors.size() == 1)
        return id_of_term(name, half_bits);
    const std::optional<int> first = id_of_term(name, product_n_bits);
    const std::optional<int> second =
        id_of_term(name.substr(name.find('+') + 1), product_n_bits);
    return first && second ? std::optional(*first << half_bits | *second) : std::nullopt;
}

std::optional<std::string> format_2_spec(int id, design shape)
{
    if (id >= first_product) {
        const auto first = term_of(id >> half_bits, product_n_bits);
        const auto second = term_of(id % (1 << half_bits), product_n_bits);
        return first && second && shape == design::real8
                   ? std::optional(*first + "+" + *second)
                   : std::nullopt;
    }
    std::optional<std::string> spec = term_of(id, half_bits);
    if (spec && shape == design::real4)
        *spec += "@4";
    if (spec && shape == design::real8 && spec->rfind("v4", 0) != 0)
        *spec += "@8";
    return spec;
}

//! For each format 2 id, the format 1 id of its spec, or -1.
std::vector<int32_t> format_1_ids(design shape)
{
    std::vector<int32_t> ids(shape == design::real8 ? 1 << 2 * half_bits : own_layers,
                             -1);
    for (size_t id = 0; id < ids.size(); ++id)
        if (const auto spec = format_2_spec(static_cast<int>(id), shape))
            ids[id] = checksum_of(*spec);
    return ids;
}

template <design shape>
const std::vector<int32_t>& kept_format_1_ids()
{
    static const std::vector<int32_t> ids = format_1_ids(shape);
    return ids;
}

} // namespace

bool fits_format_2(const code& c) { return format_2_id(c).has_value(); }

int id_of(const code& c, int version)
{
    if (version == 1)
        return checksum_of(c.name);
    if (!fits_format_2(c))
        refuse("{} is too large for this fec: a code, or each half of a product, may "
               "have 2^18 codewords, and n is at most 128 in a product (try gray:16, or "
               "fec \"cc\")",
               c.name);
    return *format_2_id(c);
}

std::vector<std::string> specs_with_id(int id, int version, design shape)
{
    if (version == 2) {
        const std::optional<std::string> spec = format_2_spec(id, shape);
        return spec ? std::vector{ *spec } : std::vector<std::string>();
    }
    const std::vector<int32_t>& ids =
        shape == design::alamouti ? kept_format_1_ids<design::alamouti>()
        : shape == design::real4  ? kept_format_1_ids<design::real4>()
                                  : kept_format_1_ids<design::real8>();
    std::vector<std::string> specs;
    for (size_t other = 0; other < ids.size(); ++other)
        if (ids[other] == id)
            specs.push_back(*format_2_spec(static_cast<int>(other), shape));
    return specs;
}

} // namespace gr::gpsk
