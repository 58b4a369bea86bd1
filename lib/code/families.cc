// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/families.h"

#include "support/numbers.h"

#include <algorithm>
#include <boost/math/tools/roots.hpp>
#include <cmath>
#include <vector>

namespace gr::gpsk::families {
namespace {

const double root_half = std::sqrt(0.5);

// V3 and V4 meet their inequalities with equality in many places. Moving the bound by
// far more than any libm's error decides those cases alike on every platform.
constexpr double equality_margin = 1e-9;

//! The largest m with radius * sin(span / m) >= bound, or 0 if there is none.
int most_steps(double span, double radius, double bound)
{
    return bound > radius ? 0 : static_cast<int>(span / std::asin(bound / radius));
}

//! The fullest ring whose points are at least 2 * bound apart.
ring fullest_ring(double radius, double bound)
{
    return { radius, std::max(1, most_steps(pi, radius, bound)), 0 };
}

struct split {
    double cosine;
    double sine;
};

//! radius * (cos, sin) at steps + 1 even angles from 0 to pi/2; at 0 alone for no steps.
std::vector<split> quarter_circle(double radius, int steps)
{
    std::vector<split> splits{ { radius, 0 } };
    for (int k = 1; k <= steps; ++k) // two sines, so that both ends are exactly 0
        splits.push_back({ radius * std::sin((steps - k) * pi / (2 * steps)),
                           radius * std::sin(k * pi / (2 * steps)) });
    return splits;
}

layer_set v4_with_bound(int n, double bound)
{
    const auto splits = [bound](double radius) {
        return quarter_circle(radius, most_steps(pi / 4, radius, bound));
    };
    layer_set set;
    for (const split theta1 : quarter_circle(1, n))
        for (const split theta2 : splits(theta1.sine))
            for (const split theta3 : splits(theta2.sine))
                set.add({ fullest_ring(theta1.cosine, bound),
                          fullest_ring(theta2.cosine, bound),
                          fullest_ring(theta3.cosine, bound),
                          fullest_ring(theta3.sine, bound) });
    return set;
}

} // namespace

layer_set o(int n)
{
    const ring a{ root_half, n, 0 };
    return layer_set({ { a, a } });
}

layer_set v1(int n)
{
    const auto imbalance = [n](double r) {
        return std::hypot(root_half - r, root_half - std::sqrt(1 - r * r)) -
               2 * r * std::sin(two_pi / n);
    };
    const boost::math::tools::eps_tolerance<double> converged;
    const double r =
        boost::math::tools::bisect(imbalance, 0.0, root_half, converged).first;
    const ring a1{ root_half, n, 0 };
    const ring a2{ r, n / 2, 0 };
    const ring a3{ std::sqrt(1 - r * r), n, 0 };
    return layer_set({ { a1, a1 }, { a2, a3 }, { a3, a2 } });
}

layer_set v2(int n)
{
    const int m = n / 2;
    const double s = std::sin(pi / m);
    const double r = 1 / std::sqrt(2 * s * s + 2 * std::sqrt(2) * s + 2);
    const ring a1{ r, m, 0 };
    const ring a2{ std::sqrt(1 - r * r), m, pi / m };
    const ring a3{ std::sqrt(1 - r * r), m, 0 };
    const ring a4{ r, m, pi / m };
    return layer_set({ { a1, a2 }, { a2, a1 }, { a3, a4 }, { a4, a3 } });
}

layer_set v3(int n)
{
    const double bound = std::sin(pi / (4 * n)) * (1 - equality_margin);
    layer_set set;
    for (const split latitude : quarter_circle(1, n))
        set.add(
            { fullest_ring(latitude.sine, bound), fullest_ring(latitude.cosine, bound) });
    return set;
}

layer_set v4(int n)
{
    return v4_with_bound(n, std::sin(pi / (4 * n)) * (1 - equality_margin));
}

layer_set v4_strict(int n)
{
    return v4_with_bound(n, std::sin(pi / (4 * n)) * (1 + equality_margin));
}

} // namespace gr::gpsk::families
