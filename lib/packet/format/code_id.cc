// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/format/code_id.h"

#include "packet/format/header.h"
#include "support/check.h"

#include <algorithm>
#include <fmt/format.h>
#include <iterator>
#include <map>
#include <optional>
#include <set>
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
constexpr std::string_view family_names[] = {
    "", "o", "v1", "v2", "v3", "dense", "gray", "shell", "v4", "v4-strict"
};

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

//! The CRC's register before a text, given what it is after it.
int unwound(int crc, std::string_view text)
{
    constexpr int polynomial = 0x11021; // its lowest bit shows that it was subtracted
    for (auto byte = text.rbegin(); byte != text.rend(); ++byte) {
        for (int bit = 0; bit < 8; ++bit)
            crc = ((crc & 1) != 0 ? crc ^ polynomial : crc) >> 1;
        crc ^= *byte << 8;
    }
    return crc;
}

//! The ids of all terms with so many bits for n, by their checksums.
std::multimap<int, int> terms_by_checksum(int n_bits)
{
    std::multimap<int, int> terms;
    for (int id = 0; id < static_cast<int>(std::size(family_names)) << n_bits; ++id)
        if (const std::optional<std::string> term = term_of(id, n_bits))
            terms.emplace(checksum_of(*term), id);
    return terms;
}

//! The format 2 ids of the specs that may have this checksum. A spec is a term and an
//! ending, so each ending is unwound, and the terms are looked up.
std::set<int> ids_near_checksum(int checksum, design shape)
{
    static const std::multimap<int, int> singles = terms_by_checksum(half_bits);
    static const std::multimap<int, int> halves = terms_by_checksum(product_n_bits);
    std::set<int> ids;
    for (const std::string_view ending : { "", "@4", "@8" })
        for (auto [term, end] = singles.equal_range(unwound(checksum, ending));
             term != end;
             ++term)
            ids.insert(term->second);
    for (int second = 0; shape == design::real8 && second < 1 << half_bits; ++second)
        if (const std::optional<std::string> last = term_of(second, product_n_bits))
            for (auto [term, end] = halves.equal_range(unwound(checksum, "+" + *last));
                 term != end;
                 ++term)
                if (term->second < 1 << half_bits)
                    ids.insert(term->second << half_bits | second);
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
    std::vector<std::string> specs;
    for (const int other : ids_near_checksum(id, shape))
        if (const auto spec = format_2_spec(other, shape);
            spec && checksum_of(*spec) == id)
            specs.push_back(*spec);
    return specs;
}

} // namespace gr::gpsk
