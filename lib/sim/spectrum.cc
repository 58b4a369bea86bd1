// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/spectrum.h"

#include "code/code_of.h"
#include "sim/small_matrix.h"
#include "support/check.h"
#include "support/numbers.h"

#include <boost/functional/hash.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <string>
#include <unordered_map>
#include <utility>

namespace gr::gpsk {
namespace {

void check_work(double steps, const std::string& name)
{
    constexpr double most = 2e9; // a few seconds
    if (steps > most)
        refuse(
            "{} has too many pairs of codewords for a union bound (try a smaller code)",
            name);
}

//! A number that is not negative, as its exponent and its leading `bits` bits.
int bin_of(double value, int bits)
{
    const auto narrow = static_cast<float>(value);
    int32_t pattern = 0;
    std::memcpy(&pattern, &narrow, sizeof pattern);
    return pattern >> (23 - bits);
}

int64_t phase_steps(const ring& a, const ring& b)
{
    return std::lcm<int64_t, int64_t>(a.order, b.order);
}

//! The squared distances between two rings' points, each with its number of pairs.
std::vector<distance_class> ring_spectrum(const ring& a, const ring& b)
{
    const int64_t steps = phase_steps(a, b);
    std::vector<double> all(steps);
    for (int64_t i = 0; i < steps; ++i) {
        const double turns = static_cast<double>(i) / static_cast<double>(steps);
        const double sine = std::sin(pi * turns + (a.offset - b.offset) / 2);
        all[i] = std::pow(a.radius - b.radius, 2) + 4 * a.radius * b.radius * sine * sine;
    }
    std::sort(all.begin(), all.end());
    std::vector<distance_class> classes;
    for (const double squared : all) {
        if (classes.empty() || squared > classes.back().squared * (1 + 1e-9))
            classes.push_back({ 0, squared });
        classes.back().neighbours += std::gcd(a.order, b.order);
    }
    return classes;
}

constexpr int distance_bits = 12;

//! Adds every choice of one class from each ring. A bin holds sums until the end.
void add_choices(const std::vector<distance_class>* ring,
                 int rings,
                 distance_class so_far,
                 std::vector<distance_class>& bins)
{
    for (const distance_class& part : *ring) {
        const distance_class next{ so_far.neighbours * part.neighbours,
                                   so_far.squared + part.squared };
        if (rings > 1) {
            add_choices(ring + 1, rings - 1, next, bins);
        } else if (next.squared > 0) {
            distance_class& bin = bins[bin_of(next.squared, distance_bits)];
            bin.neighbours += next.neighbours;
            bin.squared += next.neighbours * next.squared;
        }
    }
}

void check_pairs_of_layers(const std::vector<layer>& layers, const std::string& name)
{
    constexpr double steps_per_sine = 40;
    double work = 0;
    for (auto a = layers.begin(); a != layers.end(); ++a)
        for (auto b = layers.begin(); b <= a; ++b) {
            double choices = 1;
            for (size_t k = 0; k < a->size(); ++k) {
                const auto steps = static_cast<double>(phase_steps((*a)[k], (*b)[k]));
                choices *= std::floor(steps / 2) + 1; // mirror images coincide
                work += steps_per_sine * steps;
            }
            check_work(work += choices, name);
        }
}

//! The coefficients of det(I + x G), by Newton's identities from the traces of G^k.
void characteristic(const small_matrix& gram, std::vector<double>& coefficients)
{
    std::array<double, max_block_length> traces{};
    small_matrix power = gram;
    for (size_t k = 0; k < coefficients.size(); ++k) {
        if (k > 0)
            power = power * gram;
        traces[k] = power.real_trace();
        double sum = 0;
        for (size_t i = 0; i <= k; ++i)
            sum += (i % 2 == 0 ? 1 : -1) * traces[i] *
                   (i == k ? 1 : coefficients[k - 1 - i]);
        coefficients[k] = std::max(0.0, sum / static_cast<double>(k + 1));
    }
}

} // namespace

std::vector<distance_class> spectrum_of(const constellation& c)
{
    const std::vector<layer> layers = c.layers();
    check_pairs_of_layers(layers, code_of(c)->name);
    std::vector<distance_class> bins(bin_of(5, distance_bits)); // 4 is the greatest
    std::vector<distance_class> rings[max_coordinates];
    for (auto a = layers.begin(); a != layers.end(); ++a)
        for (auto b = layers.begin(); b <= a; ++b) {
            for (int k = 0; k < c.coordinates(); ++k)
                rings[k] = ring_spectrum((*a)[k], (*b)[k]);
            add_choices(
                rings, c.coordinates(), { (a == b ? 1.0 : 2.0) / c.size(), 0 }, bins);
        }
    std::vector<distance_class> spectrum;
    for (const distance_class& bin : bins)
        if (bin.neighbours > 0)
            spectrum.push_back({ bin.neighbours, bin.squared / bin.neighbours });
    return spectrum;
}

std::vector<difference_class> spectrum_of(const codebook& c)
{
    constexpr int coefficient_bits = 6; // the class's mean makes the error second order
    const int slots = c.block_length();
    check_work(std::pow(c.size(), 2) / 2 * (100 + std::pow(slots, 4)), c.name());
    const auto matrix = [&](int index) {
        return small_matrix(slots, &c.entries()[index * slots * slots]);
    };

    using key = std::array<int, max_block_length>;
    std::unordered_map<key, difference_class, boost::hash<key>> bins;
    std::vector<double> coefficients(slots);
    for (int a = 0; a < c.size(); ++a)
        for (int b = 0; b < a; ++b) {
            characteristic((matrix(a) -= matrix(b)).gram(), coefficients);
            key place{};
            for (int k = 0; k < slots; ++k)
                place[k] = bin_of(coefficients[k], coefficient_bits);
            difference_class& bin = bins[place];
            bin.coefficients.resize(slots);
            bin.neighbours += 1;
            for (int k = 0; k < slots; ++k)
                bin.coefficients[k] +=
                    (coefficients[k] - bin.coefficients[k]) / bin.neighbours;
        }
    std::vector<difference_class> spectrum;
    spectrum.reserve(bins.size());
    for (auto& [place, bin] : bins)
        spectrum.push_back(
            { 2 * bin.neighbours / c.size(), std::move(bin.coefficients) });
    return spectrum;
}

} // namespace gr::gpsk
