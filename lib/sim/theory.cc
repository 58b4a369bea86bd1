// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/spectrum.h"
#include "support/check.h"
#include "support/numbers.h"
#include <gnuradio/gpsk/theory.h>

#include <boost/math/policies/policy.hpp>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>
#include <vector>

namespace gr::gpsk {
namespace {

//! g over the squared distance.
double gain_at(double snr_db, bool coherent)
{
    const double rho = std::pow(10, in_range("snr_db", snr_db, -100.0, 300.0) / 10);
    return coherent ? rho / 4 : rho * rho / (4 * (1 + 2 * rho));
}

// The manual's finite sum is a negative binomial's tail: an incomplete beta function.
double exact_error(double g, int diversity)
{
    using in_double =
        boost::math::policies::policy<boost::math::policies::promote_double<false>>;
    const double m = std::sqrt(g / (1 + g));
    const double half_complement =
        0.5 / ((1 + g) * (1 + m)); // (1 - m) / 2, for a large g too
    return boost::math::ibeta<double, double>(
        diversity, diversity, half_complement, in_double());
}

double bounded_error(double g, int diversity) { return std::pow(1 + g, -diversity) / 2; }

double g_of(double distance, int diversity, double snr_db, bool coherent)
{
    in_range("diversity", diversity, 1, max_tx_antennas * max_rx_antennas);
    return std::pow(in_range("distance", distance, 0.0, 2.0 + 1e-9), 2) *
           gain_at(snr_db, coherent);
}

//! The sum over a codeword's neighbours of det(I + x D^H D)^-N.
double
chernoff_sum(const std::vector<difference_class>& spectrum, double x, int rx_antennas)
{
    double sum = 0;
    for (const difference_class& pairs : spectrum) {
        double rest = 0;
        for (auto c = pairs.coefficients.rbegin(); c != pairs.coefficients.rend(); ++c)
            rest = (rest + *c) * x;
        sum += pairs.neighbours * __builtin_powi(1 + rest, -rx_antennas);
    }
    return sum;
}

} // namespace

double pairwise_error(double distance, int diversity, double snr_db, bool coherent)
{
    return exact_error(g_of(distance, diversity, snr_db, coherent), diversity);
}

double pairwise_bound(double distance, int diversity, double snr_db, bool coherent)
{
    return bounded_error(g_of(distance, diversity, snr_db, coherent), diversity);
}

std::vector<double> union_bound(const constellation& code,
                                const std::vector<double>& snr_db,
                                int rx_antennas,
                                bool coherent,
                                bool exact)
{
    const int diversity = code.block_length() * checked_rx_antennas(rx_antennas);
    const auto error = exact ? exact_error : bounded_error;
    const std::vector<distance_class> spectrum = spectrum_of(code);
    std::vector<double> bounds;
    for (const double snr : snr_db) {
        const double gain = gain_at(snr, coherent);
        double sum = 0;
        for (const distance_class& pairs : spectrum)
            sum += pairs.neighbours * error(gain * pairs.squared, diversity);
        bounds.push_back(sum);
    }
    return bounds;
}

// With unequal singular values the exact error is Craig's integral of the Chernoff term.
std::vector<double> union_bound(const codebook& code,
                                const std::vector<double>& snr_db,
                                int rx_antennas,
                                bool coherent,
                                bool exact)
{
    checked_rx_antennas(rx_antennas);
    const std::vector<difference_class> spectrum = spectrum_of(code);
    std::vector<double> bounds;
    for (const double snr : snr_db) {
        const double gain = gain_at(snr, coherent);
        const auto term = [&](double angle) {
            return chernoff_sum(
                spectrum, gain / std::pow(std::sin(angle), 2), rx_antennas);
        };
        using rule = boost::math::quadrature::gauss<double, 30>;
        bounds.push_back(exact ? rule::integrate(term, 0, pi / 2) / pi
                               : term(pi / 2) / 2);
    }
    return bounds;
}

} // namespace gr::gpsk
