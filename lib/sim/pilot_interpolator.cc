// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/pilot_interpolator.h"

#include <algorithm>
#include <boost/math/special_functions/bessel.hpp>
#include <cmath>
#include <cstdlib>
#include <numeric>

namespace gr::gpsk {
namespace {

//! A slow channel without noise has a singular covariance. This is 80 dB down.
constexpr double least_loading = 1e-8;

std::vector<double> gain_autocorrelation(const channel_settings& channel, int lags)
{
    const double scattered = scattered_power(channel.k_factor);
    std::vector<double> values(lags);
    for (int lag = 0; lag < lags; ++lag) {
        const double clarke =
            boost::math::cyl_bessel_j(0, two_pi * channel.doppler * lag);
        values[lag] = (scattered * clarke + 1 - scattered) *
                      std::exp(-pi * channel.phase_noise * lag);
    }
    return values;
}

//! Solves A x = b in place, given the lower triangle L of A = L L^T.
void solve_factored(const std::vector<std::vector<double>>& l, std::vector<double>& x)
{
    const int size = static_cast<int>(x.size());
    for (int r = 0; r < size; ++r)
        x[r] = (x[r] - std::inner_product(&x[0], &x[r], l[r].begin(), 0.0)) / l[r][r];
    for (int r = size - 1; r >= 0; --r) {
        x[r] /= l[r][r];
        for (int c = 0; c < r; ++c)
            x[c] -= l[r][c] * x[r];
    }
}

} // namespace

pilot_interpolator::pilot_interpolator(const channel_settings& channel,
                                       int pilots,
                                       int spacing,
                                       double variance)
    : d_pilots(pilots)
{
    const std::vector<double> correlation =
        gain_autocorrelation(channel, pilots * spacing);

    // Cholesky's factor of the observations' covariance.
    std::vector<std::vector<double>> l(pilots, std::vector<double>(pilots));
    for (int r = 0; r < pilots; ++r)
        for (int c = 0; c <= r; ++c) {
            const double rest = correlation[(r - c) * spacing] -
                                std::inner_product(&l[r][0], &l[r][c], l[c].begin(), 0.0);
            l[r][c] = c < r ? rest / l[c][c]
                            : std::sqrt(rest + std::max(variance, least_loading));
        }

    std::vector<double> weights(pilots);
    for (int time = 0; time < pilots * spacing; ++time) {
        for (int k = 0; k < pilots; ++k)
            weights[k] = correlation[std::abs(time - k * spacing)];
        solve_factored(l, weights);
        double explained = 0;
        for (int k = 0; k < pilots; ++k)
            explained += weights[k] * correlation[std::abs(time - k * spacing)];
        d_errors.push_back(std::max(1 - explained, 0.0));
        d_weights.insert(d_weights.end(), weights.begin(), weights.end());
    }
}

sample pilot_interpolator::estimate(const sample* observations, int time) const
{
    return std::inner_product(
        observations, observations + d_pilots, &d_weights[time * d_pilots], sample());
}

} // namespace gr::gpsk
