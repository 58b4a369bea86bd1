// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/doppler_filter.h"

#include "support/numbers.h"

#include <array>
#include <cmath>
#include <numeric>

namespace gr::gpsk::doppler_filter {
namespace {

// Clarke's spectrum is infinite at its edges, so no finite filter has it. Blurring it
// with a Gaussian multiplies J0 by exp(-(lag / 20 cycles)^2 / 2), which keeps the
// autocorrelation within 0.02 of J0 for 10 cycles and makes the filter short.
constexpr double blur = 1 / (two_pi * 20); // in units of the maximum shift
constexpr int frequencies = 512;           // from 0 to `highest`
constexpr double highest = 1 + 10 * blur;

//! The spectrum of rays that arrive evenly from all sides, each with shift cos(angle).
double blurred_spectrum(double frequency)
{
    constexpr int rays = 512;
    double sum = 0;
    for (int ray = 0; ray < rays; ++ray) {
        const double distance = (frequency - std::cos(pi * (ray + 0.5) / rays)) / blur;
        sum += std::abs(distance) < 12 ? std::exp(-distance * distance / 2) : 0;
    }
    return sum;
}

std::array<std::vector<float>, phases> design_filter()
{
    // The impulse response is the cosine transform of the spectrum's square root.
    constexpr int length = phases * taps_per_phase;
    std::vector<double> response(length);
    for (int f = 0; f < frequencies; ++f) {
        const double frequency = (f + 0.5) * highest / frequencies;
        const double amplitude = std::sqrt(blurred_spectrum(frequency));
        for (int i = 0; i < length; ++i) {
            const double cycles = (i - (length - 1) / 2.0) / knots_per_cycle;
            response[i] += amplitude * std::cos(two_pi * frequency * cycles);
        }
    }
    const double energy =
        std::inner_product(response.begin(), response.end(), response.begin(), 0.0);

    std::array<std::vector<float>, phases> filter;
    for (int i = length - 1; i >= 0; --i) // reversed, as correlation is not convolution
        filter[i % phases].push_back(
            static_cast<float>(response[i] * std::sqrt(phases / energy)));
    return filter;
}

} // namespace

const std::vector<float>& taps(int phase)
{
    static const auto filter = design_filter();
    return filter[phase];
}

} // namespace gr::gpsk::doppler_filter
