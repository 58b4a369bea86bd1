// SPDX-License-Identifier: GPL-3.0-or-later
// Two cosets, half a step apart on all four rings, make a torus the densest lattice in
// four dimensions. The tori are hard spheres among the radii, which a Monte Carlo run
// packs.

#include "search.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace gr::gpsk::search {
namespace {

struct torus {
    layer rings;
    int cosets = 1;

    int size() const
    {
        return cosets * rings[0].order * rings[1].order * rings[2].order * rings[3].order;
    }
};

double stagger_squared(const layer& rings)
{
    double sum = 0;
    for (const ring& r : rings)
        sum += std::pow(2 * r.radius * std::sin(pi / (2 * r.order)), 2);
    return sum;
}

torus fullest_torus(layer rings, double distance)
{
    for (ring& r : rings)
        r.order = fullest_order(r.radius, distance);
    torus best{ rings, stagger_squared(rings) >= distance * distance ? 2 : 1 };
    for (int k = 0; k < 4 && best.cosets == 1; ++k) // one coarser ring may make room
        for (torus t{ rings, 2 }; --t.rings[k].order > 0 && t.size() > best.size();)
            if (stagger_squared(t.rings) >= distance * distance)
                best = t;
    return best;
}

bool clashes(const layer& a, const layer& b, double distance)
{
    double sum = 0;
    for (int k = 0; k < 4; ++k)
        sum += (a[k].radius - b[k].radius) * (a[k].radius - b[k].radius);
    return sum < distance * distance;
}

int total_size(const std::vector<torus>& tori)
{
    return std::accumulate(tori.begin(), tori.end(), 0, [](int sum, const torus& t) {
        return sum + t.size();
    });
}

//! Proposes a torus near another, and weighs it against those that it would push out.
void anneal(
    std::vector<torus>& tori, double distance, double heat, int steps, generator& random)
{
    std::vector<torus> best = tori;
    int size = total_size(tori);
    for (int step = 0, best_size = size; step < steps; ++step) {
        layer rings = tori.empty() ? layer(4) : tori[below(tori.size(), random)].rings;
        const double spread = distance * (step % 4 == 0 ? 1 : 0.3 * uniform(random));
        for (ring& r : rings)
            r.radius = std::max(1e-9, r.radius + spread * normal(random));
        rings = on_unit_sphere(rings);
        const auto stays = [&](const torus& t) {
            return !clashes(t.rings, rings, distance);
        };
        const torus fresh = fullest_torus(rings, distance);
        int gain = fresh.size();
        for (const torus& t : tori)
            gain -= stays(t) ? 0 : t.size();
        const double temperature = heat * (1 - 1.0 * step / steps) * size /
                                   (1.0 + static_cast<double>(tori.size()));
        if (gain < temperature * std::log(uniform(random)))
            continue;
        tori.erase(std::partition(tori.begin(), tori.end(), stays), tori.end());
        tori.push_back(fresh);
        size += gain;
        if (size > best_size) {
            best_size = size;
            best = tori;
        }
    }
    tori = best;
}

//! Drops the smallest tori, which cost a layer for few points, then coarsens rings.
bool trim(std::vector<torus>& tori, int size, generator& random)
{
    std::sort(tori.begin(), tori.end(), [](const torus& a, const torus& b) {
        return a.size() > b.size();
    });
    while (total_size(tori) - tori.back().size() >= size)
        tori.pop_back();
    const std::vector<torus> whole = tori;
    for (int step = 0; step < 1'000'000 && total_size(tori) != size; ++step) {
        if (uniform(random) < 0.01 || total_size(tori) < size - size / 16)
            tori = whole;
        const int which = below(tori.size(), random);
        const int k = below(5, random);
        torus& t = tori[which];
        int& count = k == 4 ? t.cosets : t.rings[k].order;
        const int most = k == 4 ? whole[which].cosets : whole[which].rings[k].order;
        count = std::clamp(count + (total_size(tori) > size ? -1 : 1), 1, most);
    }
    return total_size(tori) == size;
}

} // namespace

layers pack_tori(int size, generator& random)
{
    const int steps = 1500 * static_cast<int>(std::pow(size, 3.0 / 7));
    std::vector<torus> tori;
    for (double distance = 1.9 * std::pow(size, -1.0 / 7); total_size(tori) < size;) {
        distance *= tori.empty()
                        ? 1
                        : std::min(0.996, std::pow(1.0 * total_size(tori) / size, 0.08));
        for (torus& t : tori)
            t = fullest_torus(t.rings, distance);
        anneal(tori, distance, 0.12, steps, random);
    }
    if (!trim(tori, size, random))
        return pack_tori(size, random);
    layers result;
    for (const torus& t : tori)
        for (int coset = 0; coset < t.cosets; ++coset) {
            result.push_back(t.rings);
            for (ring& r : result.back())
                r.offset = coset * pi / r.order;
        }
    return result;
}

} // namespace gr::gpsk::search
