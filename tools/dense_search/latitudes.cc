// SPDX-License-Identifier: GPL-3.0-or-later
// A run is layers of the same two orders, each turned half a step on both rings from the
// one before, like the planes of a close packing. A whole distance parts two runs.
// Dynamic programming over latitude finds the sizes that runs can add up to.

#include "search.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

namespace gr::gpsk::search {
namespace {

constexpr int cells_per_distance = 24;


struct run {
    int first_cell; // -1 for none
    int orders[2];
    int length;
};

//! The latitudes of the longest run from this one, with the first radius cos(latitude).
void run_latitudes(double latitude,
                   const int* orders,
                   double distance,
                   std::vector<double>& latitudes)
{
    const double gap = 2 * std::asin(distance / 2);
    const double limit = 1 - distance * distance / 2; // of an inner product
    const double turned[] = { std::cos(pi / orders[0]), std::cos(pi / orders[1]) };
    const double least_radius =
        orders[0] == 1 ? -1 : distance / (2 * std::sin(pi / orders[0]));
    latitudes.clear();
    while (latitude <= pi / 2 && std::cos(latitude) >= least_radius) {
        latitudes.push_back(latitude);
        const double a = std::cos(latitude) * turned[0];
        const double b = std::sin(latitude) * turned[1];
        double next = latitudes.size() > 1 ? latitudes.end()[-2] + gap : latitude;
        if (a * std::cos(next) + b * std::sin(next) > limit)
            next = std::atan2(b, a) + std::acos(limit / std::hypot(a, b));
        latitude = std::max(next, latitude);
    }
}

//! Nothing if no stack has exactly this size. `largest` receives the most that one has.
layers stack(int size, double distance, int& largest)
{
    const double cell = 2 * std::asin(distance / 2) / cells_per_distance;
    const int cells = static_cast<int>(pi / 2 / cell) + 1;
    // For each cell: the sizes of the stacks that leave it free, and their last runs.
    std::vector<std::map<int, run>> sizes(cells + cells_per_distance + 2);
    sizes[0][0] = { -1, {}, 0 };
    const int kept_sizes =
        std::max(150, size / 100); // below the largest at each latitude
    const auto merge = [&](int from, int to, int added, const run* last) {
        for (auto s = sizes[from].rbegin(); s != sizes[from].rend(); ++s) {
            if (!sizes[to].empty() &&
                s->first + added < sizes[to].rbegin()->first - kept_sizes)
                break;
            sizes[to].try_emplace(s->first + added, last ? *last : s->second);
        }
    };
    std::vector<double> latitudes;
    for (int from = 0; from + 1 < static_cast<int>(sizes.size()); ++from) {
        sizes[from].erase(
            sizes[from].begin(),
            sizes[from].lower_bound(sizes[from].rbegin()->first - kept_sizes));
        merge(from, from + 1, 0, nullptr);
        const int most[] = { fullest_order(std::cos(from * cell), distance),
                             fullest_order(std::sin(from * cell), distance) };
        for (int a = most[0]; from < cells && a > most[0] * 0.45; --a)
            for (int b = most[1]; b > most[1] * 0.55; --b) {
                run r{ from, { a, b }, 0 };
                run_latitudes(from * cell, r.orders, distance, latitudes);
                for (const double latitude : latitudes) {
                    ++r.length;
                    merge(from,
                          static_cast<int>(std::ceil(latitude / cell - 1e-9)) +
                              cells_per_distance,
                          r.length * a * b,
                          &r);
                }
            }
    }
    largest = sizes.back().rbegin()->first;
    layers result;
    for (int at = static_cast<int>(sizes.size()) - 1;
         size > 0 && sizes[at].count(size) > 0;) {
        const run r = sizes[at][size];
        run_latitudes(r.first_cell * cell, r.orders, distance, latitudes);
        for (int i = r.length - 1; i >= 0; --i)
            result.insert(
                result.begin(),
                layer{
                    { std::cos(latitudes[i]), r.orders[0], i % 2 * pi / r.orders[0] },
                    { std::sin(latitudes[i]), r.orders[1], i % 2 * pi / r.orders[1] } });
        size -= r.length * r.orders[0] * r.orders[1];
        at = r.first_cell;
    }
    return result;
}

} // namespace

layers stack_latitudes(int size)
{
    // A close packing has sqrt(2) points in each cube of its distance.
    double distance = std::min(1.9, std::cbrt(std::sqrt(2) * 2 * pi * pi / size));
    for (int largest = 0;;
         distance *= std::min(0.998, std::pow(1.0 * largest / size, 0.25)))
        if (layers found = stack(size, distance, largest); !found.empty())
            return found;
}

} // namespace gr::gpsk::search
