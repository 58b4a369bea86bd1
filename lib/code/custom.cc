// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/custom.h"

#include "support/check.h"
#include "support/numbers.h"

#include <boost/crc.hpp>

#include <cmath>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <stdexcept>

namespace gr::gpsk {
namespace {

constexpr size_t most_layers = 4096;      // checking them takes the square of this
constexpr double sphere_tolerance = 2e-3; // admits radii typed to three decimals
constexpr double least_distance = 1e-6;   // a float cannot tell closer points apart

void check_layer(const layer& rings, size_t coordinates)
{
    if (rings.size() != 2 && rings.size() != 4)
        refuse("it has {} rings, and a layer needs 2 or 4", rings.size());
    if (rings.size() != coordinates)
        refuse("it has {} rings, and layer 0 has {}", rings.size(), coordinates);
    double sum = 0;
    for (const ring& r : rings) {
        sum += std::pow(in_range("a radius", r.radius, 0.0, 1 + sphere_tolerance), 2);
        in_range("an order", r.order, 1, max_code_size);
        in_range("an offset", r.offset, -2 * two_pi, 2 * two_pi); // and so not in degrees
    }
    if (std::abs(sum - 1) > sphere_tolerance)
        refuse("its squared radii sum to {:.6g}, not 1 (divide them by {:.6g})",
               sum,
               std::sqrt(sum));
}

void check_distinct(const layer_set& points)
{
    const auto [distance, a, b] = points.closest_layers();
    if (distance >= least_distance)
        return;
    if (a == b)
        refuse("layer {} has the same point twice (give a ring of radius 0 the order 1)",
               a);
    refuse("layers {} and {} share a point (change a radius or an offset)", b, a);
}

std::string exactly(double value) { return fmt::format("{}", value); }

//! Without the last bits or the sign of a zero, which differ between copies of one code.
std::string roughly(double value)
{
    return fmt::format("{:.9f}", std::round(value * 1e9) / 1e9 + 0.0);
}

std::string json_of(const layer_set& points, std::string (*text)(double))
{
    std::vector<std::string> layers;
    for (const layer& rings : points.layers()) {
        std::vector<std::string> parts;
        for (const ring& r : rings)
            parts.push_back(
                fmt::format("[{},{},{}]", text(r.radius), r.order, text(r.offset)));
        layers.push_back(fmt::format("[{}]", fmt::join(parts, ",")));
    }
    return fmt::format("[{}]", fmt::join(layers, ","));
}

} // namespace

code custom_code(std::vector<layer> layers, int block_length)
{
    in_range<size_t>("the number of layers", layers.size(), 1, most_layers);
    layer_set points;
    for (size_t l = 0; l < layers.size(); ++l) {
        try {
            check_layer(layers[l], layers[0].size());
        } catch (const std::invalid_argument& error) {
            refuse("layer {}: {}", l, error.what());
        }
        points.add(on_unit_sphere(layers[l]));
    }
    if (points.size() < 2)
        refuse("the layers hold one point, and a code needs two");
    check_distinct(points);

    const bool long_points = points.coordinates() == coordinates_of(design::real8);
    const design shape = long_points         ? design::real8
                         : block_length == 4 ? design::real4
                                             : design::alamouti;
    if (block_length != 0 && block_length != block_length_of(shape))
        refuse("block_length is {}: layers of {} rings take {}",
               block_length,
               points.coordinates(),
               long_points ? "8" : "2 or 4");

    const std::string rounded = json_of(points, roughly);
    boost::crc_32_type crc;
    crc.process_bytes(rounded.data(), rounded.size());
    const char* const suffix = shape == design::real4 ? "@4" : "";
    return { fmt::format("custom-{:08x}{}", crc.checksum(), suffix),
             shape,
             { { points, labelling(points) } },
             json_of(points, exactly) + suffix };
}

} // namespace gr::gpsk
