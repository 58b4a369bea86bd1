// SPDX-License-Identifier: GPL-3.0-or-later
// Searches one dense code and writes its two tables, in the formats that
// lib/code/dense.cc reads. The stored tables are a wire format: a better code needs a new
// name.
//
// Usage: gpsk-dense-search BITS COORDINATES FOLDER

#include "code/families.h"
#include "search.h"

#include <fmt/os.h>

#include <cstdio>
#include <cstdlib>
#include <fmt/format.h>
#include <fstream>
#include <string>

namespace gr::gpsk::search {
namespace {

double distance_of(const layers& all) { return layer_set(all).least_distance(); }

layers best_layers(int size, int coordinates, generator& random)
{
    constexpr int least_constructed =
        64; // below it the constructions miss the exact size
    layers best = size < least_constructed ? random_layers(size, coordinates, random)
                  : coordinates == 2       ? stack_latitudes(size)
                                           : pack_tori(size, random);
    const auto offer = [&best](const layers& other, double margin) {
        if (distance_of(other) > distance_of(best) + margin)
            best = other;
    };
    constexpr int largest_from_nothing = 256;
    for (int start = 0; size <= largest_from_nothing && start < 400; ++start)
        offer(relax(random_layers(size, coordinates, random), 0.15, 300), 1e-3);
    for (int start = 0; coordinates == 4 && size >= 256 && size <= 4096 && start < 6;
         ++start)
        offer(relax(pack_tori(size, random), 0.02, 300), 0);
    for (const double reach : { 0.05, 0.02, 0.005, 0.001 })
        offer(relax(best, reach * distance_of(best), 1500), 0);
    // The cross-polytopes are optimal, and a search only comes near them.
    if (const layer_set exact = coordinates == 2 ? families::v3(1) : families::v4(1);
        exact.size() == size)
        offer(exact.layers(), -1e-9);
    return best;
}

void write_tables(int bits, int coordinates, const std::string& folder)
{
    generator random(bits);
    const layers best = best_layers(1 << bits, coordinates, random);
    const layer_set points(best);
    const labels labelled = label(points, random);

    const std::string stem = fmt::format("{}/{}x{}", folder, bits, coordinates);
    auto text = fmt::output_file(stem + ".layers");
    for (const layer& rings : best)
        for (const ring& r : rings)
            text.print("{:.12f} {} {:.9f}{}",
                       r.radius,
                       r.order,
                       r.offset,
                       &r == &rings.back() ? '\n' : ' ');
    std::ofstream binary(stem + ".labels", std::ios::binary);
    for (const int value : labelled.of_index)
        binary.put(static_cast<char>(value >> 8)).put(static_cast<char>(value));
    fmt::print(
        "{} bits: diversity product {:.4f}, {} layers, {:.2f} bits between neighbours\n",
        bits,
        points.least_distance() / 2,
        points.layer_count(),
        labelled.mean_differing_bits);
}

} // namespace
} // namespace gr::gpsk::search

int main(int argc, char** argv)
{
    const int bits = argc == 4 ? std::atoi(argv[1]) : 0;
    const int coordinates = argc == 4 ? std::atoi(argv[2]) : 0;
    if ((coordinates != 2 && coordinates != 4) || bits < coordinates || bits > 16) {
        fmt::print(stderr, "usage: gpsk-dense-search BITS 2|4 FOLDER\n");
        return 2;
    }
    gr::gpsk::search::write_tables(bits, coordinates, argv[3]);
}
