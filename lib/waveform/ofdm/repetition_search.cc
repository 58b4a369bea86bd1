// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/ofdm/repetition_search.h"

#include "support/phasors.h"

#include <boost/math/special_functions/gamma.hpp>
#include <cfloat>
#include <cmath>
#include <utility>

namespace gr::gpsk {
namespace {

//! The chance that noise passes at one place.
constexpr double false_repetitions = 1e-11;

} // namespace

// In noise each antenna's evidence is a unit exponential.
repetition_search::repetition_search(int antennas, const ofdm_shape& shape)
    : d_symbol_length(shape.symbol_length()),
      d_threshold(boost::math::gamma_q_inv(antennas, false_repetitions)),
      d_sums(antennas)
{
}

void repetition_search::restart(int64_t offset)
{
    d_origin = offset;
    d_parts = 0;
    d_best.reset();
}

void repetition_search::add_part(const history& samples)
{
    const auto length = static_cast<int>(edge(d_parts + 1) - edge(d_parts));
    const auto slot = [this](int ahead) { return (d_parts + ahead) & (kept_parts - 1); };
    const double per_sample = 1.0 / length;
    // Never 0, as a part whose squares underflow can still have a product with another.
    const auto energy_of = [length](const sample* part) {
        return inner_product(part, part, length).real() + FLT_MIN;
    };
    for (int n = 0; n < samples.antennas(); ++n) {
        antenna_sums& s = d_sums[n];
        const sample* const now = samples.at(n, edge(d_parts));
        const sample* const later = now + d_symbol_length;
        const double later_energy = energy_of(later);
        const double energy =
            d_parts < parts_per_symbol ? energy_of(now) : s.energies[slot(0)];
        s.energies[slot(parts_per_symbol)] = later_energy;
        // The root and the division are slow, so they come first and overlap the product.
        s.parts[slot(0)].variance = energy * later_energy * per_sample;
        double variance = 0;
        for (int back = parts_per_symbol - 1; back >= 0; --back)
            variance += s.parts[slot(-back)].variance;
        const double scale = std::sqrt(variance) * (1 / variance);
        s.parts[slot(0)].sum = inner_product(later, now, length);
        std::complex<double> symbol;
        for (int back = parts_per_symbol - 1; back >= 0; --back)
            symbol += s.parts[slot(-back)].sum;
        s.symbols[slot(1 - parts_per_symbol)] = scale * symbol;
    }
    ++d_parts;
}

void repetition_search::judge(int64_t first_part)
{
    const auto total_of = [first_part](const antenna_sums& s) {
        std::complex<double> total;
        for (int r = 0; r < products; ++r)
            total += double{ ofdm_shape::cover[r] * ofdm_shape::cover[r + 1] } *
                     s.symbols[(first_part + r * parts_per_symbol) & (kept_parts - 1)];
        return total;
    };
    const auto evidence_of = [](std::complex<double> total) {
        return (total.real() * total.real() + total.imag() * total.imag()) *
               (1.0 / products);
    };
    double evidence = 0;
    for (const antenna_sums& s : d_sums)
        evidence += evidence_of(total_of(s));
    if (!(evidence > (d_best ? d_best->evidence : d_threshold)))
        return;
    std::complex<double> turn;
    for (const antenna_sums& s : d_sums) {
        const std::complex<double> total = total_of(s);
        turn += std::polar(evidence_of(total), std::arg(total));
    }
    d_best = repetition{ edge(first_part),
                         std::arg(turn) / two_pi / d_symbol_length,
                         evidence };
}

std::optional<repetition> repetition_search::next(const history& samples)
{
    while (edge(d_parts + 1) + d_symbol_length <= samples.end()) {
        if (d_best && edge(d_parts - 2 * span) >= d_best->first_sample &&
            d_parts >= 2 * span)
            return std::exchange(d_best, std::nullopt);
        add_part(samples);
        if (d_parts >= span)
            judge(d_parts - span);
    }
    return std::nullopt;
}

} // namespace gr::gpsk
