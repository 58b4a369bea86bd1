// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/ofdm/repetition_search.h"

#include "support/phasors.h"

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cfloat>
#include <cmath>
#include <complex>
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
    d_parts = d_filled = d_read = 0;
    d_best.reset();
}

void repetition_search::add_antenna(antenna_sums& s,
                                    const sample* first,
                                    const int* edges)
{
    lagged_sums(first, d_symbol_length, edges, d_filled, &s.parts[span]);
    // Never 0, as a part whose squares underflow can still have a product with another.
    const auto variance_of = [](const lagged_sum& part) {
        return (double{ part.energy } + FLT_MIN) *
               (double{ part.later_energy } + FLT_MIN);
    };
    const double per_sample = double{ parts_per_symbol } / d_symbol_length;
    for (int i = span; i < span + d_filled; ++i) {
        sample sum;
        double variance = 0;
        for (int k = i + 1 - parts_per_symbol; k <= i; ++k) {
            sum += s.parts[k].product;
            variance += variance_of(s.parts[k]);
        }
        s.symbols[i] =
            sample(std::complex<double>(sum) / std::sqrt(variance * per_sample));
    }
    for (int i = 0; i < d_filled; ++i) {
        sample total;
        for (int r = 0; r < products; ++r)
            total += ofdm_shape::cover[r] * ofdm_shape::cover[r + 1] *
                     s.symbols[i + (r + 1) * parts_per_symbol];
        s.totals[i] = total;
        d_evidence[i] += power_of(total) * (1.0F / products);
    }
}

bool repetition_search::fill(const history& samples)
{
    int edges[batch + 1] = { 0 };
    const int64_t first = edge(d_parts);
    int count = 0;
    for (; count < batch && edge(d_parts + count + 1) + d_symbol_length <= samples.end();
         ++count)
        edges[count + 1] = static_cast<int>(edge(d_parts + count + 1) - first);
    if (count == 0)
        return false;
    const int earlier = std::exchange(d_filled, count);
    d_read = 0;
    d_evidence.fill(0);
    for (int n = 0; n < samples.antennas(); ++n) {
        antenna_sums& s = d_sums[n];
        if (earlier > 0) {
            std::copy_n(&s.parts[earlier], span, s.parts.begin());
            std::copy_n(&s.symbols[earlier], span, s.symbols.begin());
        }
        add_antenna(s, samples.at(n, first), edges);
    }
    return true;
}

//! The preamble that ends with the part that was judged last, which has this place in the
//! batch.
repetition repetition_search::repetition_at(int part) const
{
    std::complex<double> turn; // each antenna counts by its evidence
    for (const antenna_sums& s : d_sums)
        turn += s.totals[part] * std::sqrt(power_of(s.totals[part]));
    return { edge(d_parts - span),
             std::arg(turn) / two_pi / d_symbol_length,
             d_evidence[part] };
}

std::optional<repetition> repetition_search::next(const history& samples)
{
    while (d_read < d_filled || fill(samples)) {
        if (d_best && edge(d_parts - 2 * span) >= d_best->first_sample &&
            d_parts >= 2 * span)
            return std::exchange(d_best, std::nullopt);
        const int part = d_read++;
        if (++d_parts >= span &&
            d_evidence[part] > (d_best ? d_best->evidence : d_threshold))
            d_best = repetition_at(part);
    }
    return std::nullopt;
}

} // namespace gr::gpsk
