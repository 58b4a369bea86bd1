// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/align/boundary_search.h"

#include <algorithm>
#include <cmath>

namespace gr::gpsk {

boundary_search::boundary_search(design shape, int rx_antennas)
    : d_shape(shape),
      d_correlator(shape, rx_antennas),
      d_samples(rx_antennas, (chunk + 2) * block_length_of(shape)),
      d_powers(d_samples.length()),
      d_evidence(block_length_of(shape))
{
}

void boundary_search::reset()
{
    for (int n = 0; n < d_samples.antennas(); ++n)
        std::fill_n(d_samples[n], d_samples.length(), 0);
    d_held = 0;
    d_evidence.reset();
}

boundary_search::fit boundary_search::fit_of_cut(int samples_earlier)
{
    const int block_length = block_length_of(d_shape);
    const int first = block_length - samples_earlier;
    d_correlator.set_reference(d_samples.data(), first);
    const const_rows u = d_correlator.next(d_samples.data(), first + block_length, chunk);

    double energies[chunk + 1] = {};
    for (int slot = 0; slot < block_length; ++slot)
        for (int i = 0; i <= chunk; ++i)
            energies[i] += d_powers[first + i * block_length + slot];
    double squares[chunk] = {};
    for (int r = 0; r < 2 * coordinates_of(d_shape); ++r)
        for (int i = 0; i < chunk; ++i)
            squares[i] += double{ u[r][i] } * u[r][i];
    fit result;
    for (int i = 0; i < chunk; ++i) {
        result.energy[i] = energies[i] + energies[i + 1];
        result.misfit[i] = result.energy[i] - 2 * std::sqrt(squares[i]);
    }
    return result;
}

double boundary_search::evidence_for(const fit& rival, const fit& present) const
{
    // Misfits 30 dB under the signal harm no decision, and may be rounding or a filter's
    // ripple, which repeats with the data.
    constexpr double harmless = 1e-3;
    // The test is sharpest for a score with this mean. A lower one locks at a lower SNR,
    // and more slowly at a high one.
    constexpr double expected_score = 1.5;

    double sum = 0;
    double squares = 1; // so that many tiny differences prove nothing
    for (int i = 0; i < chunk; ++i) {
        const double d =
            (present.misfit[i] - rival.misfit[i]) /
            (present.misfit[i] + rival.misfit[i] + harmless * present.energy[i]);
        if (d_is_reference[i] || !(std::abs(d) <= 1)) // silence gives NaN
            continue;
        sum += d;
        squares += d * d;
    }
    return expected_score * (sum / std::sqrt(squares) - expected_score / 2);
}

int boundary_search::add(const sample* const* in,
                         int64_t offset,
                         int count,
                         bool is_reference)
{
    const int block_length = block_length_of(d_shape);
    for (int n = 0; n < d_samples.antennas(); ++n)
        std::copy_n(in[n] + offset,
                    count * block_length,
                    d_samples[n] + (2 + d_held) * block_length);
    std::fill_n(d_is_reference + d_held, count, is_reference);
    d_held += count;
    if (d_held < chunk)
        return 0;

    std::fill(d_powers.begin(), d_powers.end(), 0);
    for (int n = 0; n < d_samples.antennas(); ++n)
        for (int i = 0; i < d_samples.length(); ++i)
            d_powers[i] += power_of(d_samples[n][i]);
    const fit present = fit_of_cut(0);
    for (int earlier = 1; earlier < block_length; ++earlier)
        d_evidence.add(earlier, evidence_for(fit_of_cut(earlier), present));

    for (int n = 0; n < d_samples.antennas(); ++n)
        std::copy_n(d_samples[n] + chunk * block_length, 2 * block_length, d_samples[n]);
    d_held = 0;
    if (!d_evidence.is_conclusive())
        return 0;
    const int earlier = d_evidence.leader();
    return earlier < block_length / 2 ? -earlier : block_length - earlier;
}

} // namespace gr::gpsk
