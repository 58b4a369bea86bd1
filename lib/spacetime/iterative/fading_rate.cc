// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/iterative/fading_rate.h"

#include "support/phasors.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <optional>

namespace gr::gpsk {
namespace {

constexpr int most_pairs = 512;
//! The longest is tried first, and serves unless the channel turns by more than this in
//! it.
constexpr int fading_lags[] = { 6, 4, 3, 2 };
constexpr double most_turn_in_lag = 0.6;
//! Of the misfit at the longest lag over that of neighbours, below which a random walk
//! does as well.
constexpr double least_misfit_growth = 1.3;

//! The two halves of the decision statistic: of a block's first slot, and of its second.
struct block_match {
    sample first[2];
    sample second[2];
    float energy;

    //! |u|, if the carrier turns by `back` from the one block to the other.
    float length(sample back) const
    {
        return std::sqrt(
            power_of(times(back, first[0]) + std::conj(times(back, second[1]))) +
            power_of(times(back, first[1]) - std::conj(times(back, second[0]))));
    }
};

//! Calls use() with pairs of blocks that are `lag` steps apart, and returns how many.
template <typename Use>
int for_pairs(const received_chains& chains, int lag, Use use)
{
    const int apart = lag * chains.chains();
    const int all = chains.blocks() - apart;
    const int count = std::min(all, most_pairs);
    for (int pair = 0; pair < count; ++pair) {
        const auto k = static_cast<int>(int64_t{ pair } * all / count);
        block_match match{};
        for (int n = 0; n < chains.antennas(); ++n) {
            const sample* const x = chains.block(n, k);
            const sample* const y = chains.block(n, k + apart);
            for (int t = 0; t < 2; ++t) {
                match.first[t] += times(y[0], std::conj(x[t]));
                match.second[t] += times(y[1], std::conj(x[t]));
                match.energy += power_of(x[t]) + power_of(y[t]);
            }
        }
        use(match);
    }
    return count;
}

//! The sum of |u|^2 is a constant and Re(c back^2), which is greatest at this carrier.
//! One antenna cannot tell a carrier from a codeword.
double blind_carrier(const received_chains& chains)
{
    std::complex<double> sum;
    for_pairs(chains, 1, [&](const block_match& m) {
        sum += times(m.first[0], m.second[1]) - times(m.first[1], m.second[0]);
    });
    return chains.antennas() > 1 ? std::arg(sum) / (4 * two_pi) : 0;
}

} // namespace

std::optional<fading_rate> measure_fading(const received_chains& chains)
{
    const int values = 2 * chains.antennas();
    const double unexplained = values - 1.5; // complex values
    if (chains.shape() != design::alamouti ||
        chains.blocks() < (fading_lags[0] + 2) * chains.chains() + 32)
        return std::nullopt;
    fading_rate rate{ 0, blind_carrier(chains), 0, 0 };
    const auto misfit_at = [&](int lag) {
        const sample back(phasor(-2 * lag * rate.carrier));
        double energy = 0;
        double lengths = 0;
        const int count = for_pairs(chains, lag, [&](const block_match& match) {
            energy += match.energy;
            lengths += match.length(back);
        });
        rate.power = lengths / count / values;
        return (energy - 2 * lengths) / count / unexplained;
    };
    const double nearest = misfit_at(1);
    double change = 0; // P w^2
    for (const int lag : fading_lags) {
        const double misfit = misfit_at(lag);
        if (lag == fading_lags[0] && !(misfit > least_misfit_growth * nearest))
            return std::nullopt;
        change = (misfit - nearest) / (lag * lag - 1);
        rate.turn = std::sqrt(change / rate.power);
        if (rate.turn * lag < most_turn_in_lag)
            break;
    }
    // The change between a block's own slots adds an eighth.
    rate.noise = std::max(nearest - 1.125 * change, 0.1 * nearest) / 2;
    if (!(rate.turn > 0 && rate.turn < 1 && rate.noise > 1e-6 && rate.power < 1e12))
        return std::nullopt;
    return rate;
}

} // namespace gr::gpsk
