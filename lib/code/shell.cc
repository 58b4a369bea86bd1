// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/shell.h"

#include "code/gray.h"
#include "support/check.h"
#include "support/numbers.h"

#include <cmath>
#include <fmt/format.h>
#include <memory>
#include <string_view>

namespace gr::gpsk {
namespace {

constexpr int least_shell_bits = 8;
constexpr int most_shell_bits = 20;

//! Radii in even steps, before they are scaled.
struct shell_shape {
    int most_bits; // of the codes that have it
    int step_bits;
    int first_radius;
    int spacing;
};
constexpr shell_shape shell_shapes[] = {
    { 10, 1, 3, 2 }, { 15, 2, 5, 2 }, { 17, 3, 4, 1 }, { most_shell_bits, 4, 8, 1 }
};

} // namespace

code shell_code(int bits)
{
    if (bits < least_shell_bits || bits > most_shell_bits)
        refuse(
            "B must be from {} to {} (try shell:12)", least_shell_bits, most_shell_bits);
    const shell_shape* shape = shell_shapes;
    while (bits > shape->most_bits)
        ++shape;
    const int sphere_bits = bits - shape->step_bits;
    code shells{ fmt::format("shell:{}", bits),
                 design::alamouti,
                 { gray_factor(sphere_bits) } };
    shells.sphere = std::make_shared<const code>(
        code{ fmt::format("gray:{}", sphere_bits), shells.shape, shells.factors });
    const int count = 1 << shape->step_bits;
    double squares = 0;
    for (int j = 0; j < count; ++j)
        squares += std::pow(
            shells.radii.emplace_back(shape->first_radius + j * shape->spacing), 2);
    for (double& radius : shells.radii)
        radius /= std::sqrt(squares / count);
    return shells;
}

std::string_view recommended_fec(const code& shells)
{
    const int bits = floor_log2(shells.size());
    return bits < 16 ? "cc2/3" : bits == 16 ? "cc3/4" : "cc5/6";
}

} // namespace gr::gpsk
