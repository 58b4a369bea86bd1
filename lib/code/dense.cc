// SPDX-License-Identifier: GPL-3.0-or-later
// The tables in code/dense/ are a wire format, made by tools/dense_search.
//
// BxK.layers has a line for each layer: the radius, order and offset of each of K rings.
// BxK.labels has the label of each index, in two bytes, most significant first.

#include "code/dense.h"

#include "support/check.h"

#include <cstdint>
#include <fmt/format.h>
#include <istream>
#include <locale>
#include <map>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace gr::gpsk {
namespace {

constexpr int most_bits = 16;

std::string_view table(int bits, int coordinates, const char* kind)
{
    static const std::map<std::string, std::string_view> files{
#include "dense_tables.inc"
    };
    return files.at(fmt::format("{}x{}.{}", bits, coordinates, kind));
}

} // namespace

factor dense_factor(int bits, int coordinates)
{
    if (bits < coordinates || bits > most_bits)
        refuse("B must be from {} to {} (try dense:8{})",
               coordinates,
               most_bits,
               coordinates == 4 ? "@8" : "");

    std::istringstream text{ std::string(table(bits, coordinates, "layers")) };
    text.imbue(std::locale::classic());
    layer_set points;
    for (layer rings(coordinates); !(text >> std::ws).eof();
         points.add(on_unit_sphere(rings)))
        for (ring& r : rings)
            text >> r.radius >> r.order >> r.offset;

    const auto* const pairs =
        reinterpret_cast<const uint8_t*>(table(bits, coordinates, "labels").data());
    std::vector<int> labels(points.size());
    for (size_t index = 0; index < labels.size(); ++index)
        labels[index] = pairs[2 * index] << 8 | pairs[2 * index + 1];
    return { std::move(points), labelling(std::move(labels)) };
}

} // namespace gr::gpsk
