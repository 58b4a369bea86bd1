// SPDX-License-Identifier: GPL-3.0-or-later
#include "search.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <vector>

namespace gr::gpsk::search {
namespace {

//! The phase between the nearest points of two rings, or between neighbours on one.
double nearest_phase(const ring& a, const ring& b)
{
    return &a == &b
               ? two_pi / a.order
               : std::remainder(a.offset - b.offset, two_pi / std::lcm(a.order, b.order));
}

//! A least distance: between two layers, or along ring `only` of one.
struct contact {
    int a;
    int b;
    int only;
    double squared;
};

std::vector<contact> contacts_of(const layers& all, double within)
{
    std::vector<contact> contacts;
    const int coordinates = static_cast<int>(all[0].size());
    for (int a = 0; a < static_cast<int>(all.size()); ++a) {
        for (int k = 0; k < coordinates; ++k)
            if (const ring& r = all[a][k]; r.order > 1)
                contacts.push_back(
                    { a, a, k, std::pow(2 * r.radius * std::sin(pi / r.order), 2) });
        for (int b = 0; b < a; ++b) {
            double sum = 0;
            for (int k = 0; k < coordinates; ++k)
                sum += std::pow(all[a][k].radius - all[b][k].radius, 2);
            for (int k = 0; k < coordinates && sum < within; ++k)
                sum += 2 * all[a][k].radius * all[b][k].radius *
                       (1 - std::cos(nearest_phase(all[a][k], all[b][k])));
            if (sum < within)
                contacts.push_back({ a, b, -1, sum });
        }
    }
    return contacts;
}

//! Adds a contact's gradient. That of an offset is taken along the arc.
void push(const layers& all, const contact& c, double weight, layers& gradient)
{
    for (int k = 0; k < static_cast<int>(all[0].size()); ++k) {
        if (c.only >= 0 && k != c.only)
            continue;
        const ring& a = all[c.a][k];
        const ring& b = all[c.b][k];
        const std::complex<double> turn = std::polar(1.0, nearest_phase(a, b));
        gradient[c.a][k].radius += weight * (a.radius - b.radius * turn.real());
        gradient[c.b][k].radius += weight * (b.radius - a.radius * turn.real());
        gradient[c.a][k].offset += weight * b.radius * turn.imag();
        gradient[c.b][k].offset -= weight * a.radius * turn.imag();
    }
}

} // namespace

layers random_layers(int size, int coordinates, generator& random)
{
    const int layer_count = std::min(size, 2 << below(4, random));
    layers all(layer_count, layer(coordinates));
    const int kinds = 1 << below(3, random);
    for (int l = 0; l < layer_count; ++l) {
        if (l >= kinds)
            all[l] = all[l % kinds];
        for (int points = 1; l < kinds && points < size / layer_count; points *= 2)
            all[l][below(coordinates, random)].order *= 2;
        for (ring& r : all[l])
            r = { r.order * (0.2 + uniform(random)), r.order, two_pi * uniform(random) };
        all[l] = on_unit_sphere(all[l]);
    }
    return all;
}

// Gradient ascent with momentum on a soft minimum, which sharpens as the steps shrink.
layers relax(layers all, double reach, int steps)
{
    layers best = all;
    double best_squared = 0;
    double least = 4;
    const layers zeros(all.size(), layer(all[0].size()));
    layers velocity = zeros;
    for (int step = 0; step < steps; ++step) {
        const double stride = reach * std::pow(2e-3, 1.0 * step / steps);
        const std::vector<contact> contacts =
            contacts_of(all, std::pow(std::sqrt(least) + 8 * stride, 2) + 1e-9);
        least = 4;
        for (const contact& c : contacts)
            least = std::min(least, c.squared);
        if (least > best_squared && least < 4) {
            best_squared = least;
            best = all;
        }
        layers gradient = zeros;
        for (const contact& c : contacts)
            push(all,
                 c,
                 std::exp((std::sqrt(least) - std::sqrt(c.squared)) / stride) /
                     std::sqrt(c.squared + 1e-12),
                 gradient);
        for (size_t l = 0; l < all.size(); ++l) {
            double outward = 0;
            for (size_t k = 0; k < all[l].size(); ++k)
                outward += gradient[l][k].radius * all[l][k].radius;
            for (size_t k = 0; k < all[l].size(); ++k) {
                ring& r = all[l][k];
                ring& v = velocity[l][k];
                v.radius = 0.85 * v.radius +
                           0.12 * stride * (gradient[l][k].radius - outward * r.radius);
                v.offset = 0.85 * v.offset + 0.12 * stride * gradient[l][k].offset;
                r.radius = std::max(0.0, r.radius + v.radius);
                r.offset += v.offset / std::max(r.radius, 0.02);
            }
            all[l] = on_unit_sphere(all[l]);
        }
    }
    return best;
}

} // namespace gr::gpsk::search
