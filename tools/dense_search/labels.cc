// SPDX-License-Identifier: GPL-3.0-or-later
// Labels start as Gray codes along whichever coordinates part the fewest neighbours, and
// simulated annealing then swaps them.

#include "code/design.h"
#include "search.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <numeric>
#include <tuple>
#include <utility>
#include <vector>

namespace gr::gpsk::search {
namespace {

struct neighbour {
    int index;
    float weight; // falls with distance, as the chance of confusing the two does
};
using graph = std::vector<std::vector<neighbour>>;
using feature = std::vector<double>; // a value for each point

//! The real and imaginary parts of each coordinate, then its magnitude and phase.
std::vector<feature> features_of(const layer_set& points)
{
    const int coordinates = points.coordinates();
    std::vector<feature> features(4 * coordinates);
    std::complex<double> z[max_coordinates];
    for (int index = 0; index < points.size(); ++index) {
        points.point(index, z);
        for (int k = 0; k < coordinates; ++k) {
            features[2 * k].push_back(z[k].real());
            features[2 * k + 1].push_back(z[k].imag());
            features[2 * (coordinates + k)].push_back(std::abs(z[k]));
            features[2 * (coordinates + k) + 1].push_back(std::arg(z[k]));
        }
    }
    return features;
}

graph neighbours_of(const layer_set& points, const std::vector<feature>& features)
{
    constexpr double farthest = 1.7; // in least squared distances
    const double least = std::pow(points.least_distance(), 2);
    std::vector<int> order(points.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](int a, int b) {
        return features[0][a] < features[0][b];
    });
    graph result(points.size());
    for (auto a = order.begin(); a != order.end(); ++a)
        for (auto b = a + 1;
             b != order.end() &&
             std::pow(features[0][*b] - features[0][*a], 2) < farthest * least;
             ++b) {
            double squared = 0;
            for (int r = 2 * points.coordinates() - 1;
                 r >= 0 && squared < farthest * least;
                 --r)
                squared += std::pow(features[r][*a] - features[r][*b], 2);
            if (squared < farthest * least) {
                const auto weight =
                    static_cast<float>(std::exp(3 * (1 - squared / least)));
                result[*a].push_back({ *b, weight });
                result[*b].push_back({ *a, weight });
            }
        }
    return result;
}

double cost_at(const graph& near, const std::vector<int>& labels, int index)
{
    float cost = 0;
    for (const neighbour& n : near[index])
        cost += n.weight *
                static_cast<float>(__builtin_popcount(labels[index] ^ labels[n.index]));
    return cost;
}

double total_cost(const graph& near, const std::vector<int>& labels)
{
    double cost = 0;
    for (int index = 0; index < static_cast<int>(near.size()); ++index)
        cost += cost_at(near, labels, index);
    return cost;
}

//! Adds a bit that halves each set of equal labels along a feature. It is reflected by
//! the earlier bits of that feature, which `mask` selects.
std::vector<int>
halved(std::vector<int> labels, const feature& values, int mask, size_t cell)
{
    std::vector<int> order(labels.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](int a, int b) {
        return std::tie(labels[a], values[a], a) < std::tie(labels[b], values[b], b);
    });
    for (size_t rank = 0; rank < order.size(); ++rank) {
        int& label = labels[order[rank]];
        label = label << 1 |
                ((rank % cell >= cell / 2 ? 1 : 0) ^ __builtin_parity(label & mask));
    }
    return labels;
}

std::vector<int> first_labels(const graph& near,
                              const std::vector<feature>& features,
                              size_t first_feature)
{
    std::vector<int> labels(near.size());
    std::vector<int> masks(features.size());
    for (size_t cell = near.size(); cell > 1; cell /= 2) {
        std::tuple<double, size_t, std::vector<int>> best{ HUGE_VAL, 0, {} };
        for (size_t f = first_feature; f < features.size(); ++f) {
            std::vector<int> longer = halved(labels, features[f], masks[f], cell);
            best = std::min(best, { total_cost(near, longer), f, longer });
        }
        for (int& mask : masks)
            mask <<= 1;
        masks[std::get<1>(best)] |= 1;
        labels = std::get<2>(best);
    }
    return labels;
}

void anneal(const graph& near,
            std::vector<int>& labels,
            double heat,
            int64_t steps,
            generator& random)
{
    const int bits = floor_log2(labels.size());
    std::vector<int> owner(labels.size());
    for (int index = 0; index < static_cast<int>(labels.size()); ++index)
        owner[labels[index]] = index;
    for (int64_t step = 0; step < steps; ++step) {
        const auto a = static_cast<int>(step % static_cast<int64_t>(labels.size()));
        if (near[a].empty())
            continue;
        const int close = labels[near[a][below(near[a].size(), random)].index];
        const int b = owner[step / 7 % 2 == 0 ? close : close ^ 1 << below(bits, random)];
        const double before = cost_at(near, labels, a) + cost_at(near, labels, b);
        std::swap(labels[a], labels[b]);
        const double temperature =
            heat * (1 - static_cast<double>(step) / static_cast<double>(steps));
        if (cost_at(near, labels, a) + cost_at(near, labels, b) - before >
            -temperature * std::log(uniform(random)))
            std::swap(labels[a], labels[b]);
        owner[labels[a]] = a;
        owner[labels[b]] = b;
    }
}

} // namespace

labels label(const layer_set& points, generator& random)
{
    const std::vector<feature> features = features_of(points);
    const graph near = neighbours_of(points, features);
    double weight = 0;
    for (const std::vector<neighbour>& list : near)
        for (const neighbour& n : list)
            weight += n.weight;

    labels best{ {}, HUGE_VAL };
    for (const size_t first_feature : { size_t{ 0 }, features.size() / 2 }) {
        const std::vector<int> start = first_labels(near, features, first_feature);
        for (const double heat : { 0.06, 0.2 }) { // against a point's total weight
            std::vector<int> trial = start;
            anneal(near,
                   trial,
                   heat * weight / points.size(),
                   1'000'000 + 30 * points.size(),
                   random);
            if (const double cost = total_cost(near, trial) / weight;
                cost < best.mean_differing_bits)
                best = { trial, cost };
        }
    }
    return best;
}

} // namespace gr::gpsk::search
