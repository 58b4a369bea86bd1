// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/ofdm/repetition_search.h"

#include "support/phasors.h"

#include <boost/math/special_functions/gamma.hpp>
#include <cfloat>
#include <utility>

namespace gr::gpsk {

// In noise each antenna's evidence is a unit exponential.
repetition_search::repetition_search(int antennas, const ofdm_shape& shape)
    : d_symbol_length(shape.symbol_length()),
      d_threshold(boost::math::gamma_q_inv(antennas, 1e-11)),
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
    for (int n = 0; n < samples.antennas(); ++n) {
        antenna_sums& s = d_sums[n];
        const sample* const now = samples.at(n, edge(d_parts));
        const sample* const later = now + d_symbol_length;
        const double later_energy = inner_product(later, later, length).real();
        const double energy = d_parts < parts_per_symbol
                                  ? inner_product(now, now, length).real()
                                  : s.energies[slot(0)];
        s.energies[slot(parts_per_symbol)] = later_energy;
        s.parts[slot(0)] = { inner_product(later, now, length),
                             energy * later_energy / length };
        product_sum symbol{};
        for (int back = 0; back < parts_per_symbol; ++back)
            symbol = { symbol.sum + s.parts[slot(-back)].sum,
                       symbol.variance + s.parts[slot(-back)].variance };
        s.symbols[slot(1 - parts_per_symbol)] = symbol;
    }
    ++d_parts;
}

void repetition_search::judge(int64_t first_part)
{
    const auto total_of = [first_part](const antenna_sums& s) {
        product_sum total{ 0, DBL_MIN };
        for (int r = 0; r + 1 < ofdm_shape::preamble_symbols; ++r) {
            const product_sum& symbol =
                s.symbols[(first_part + r * parts_per_symbol) & (kept_parts - 1)];
            total.sum +=
                double{ ofdm_shape::cover[r] * ofdm_shape::cover[r + 1] } * symbol.sum;
            total.variance += symbol.variance;
        }
        return total;
    };
    const auto evidence_of = [](const product_sum& total) {
        return (total.sum.real() * total.sum.real() +
                total.sum.imag() * total.sum.imag()) /
               total.variance;
    };
    double evidence = 0;
    for (const antenna_sums& s : d_sums)
        evidence += evidence_of(total_of(s));
    if (!(evidence > (d_best ? d_best->evidence : d_threshold)))
        return;
    std::complex<double> turn;
    for (const antenna_sums& s : d_sums) {
        const product_sum total = total_of(s);
        turn += std::polar(evidence_of(total), std::arg(total.sum));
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
