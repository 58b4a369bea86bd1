// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/tone_mender.h"

#include "frontend/tone_canceller.h"
#include "support/phasors.h"

#include <algorithm>
#include <array>
#include <complex>
#include <numeric>
#include <optional>
#include <utility>

namespace gr::gpsk {
namespace {

//! The places in a window at which a tone may start or stop.
constexpr int window_steps = 256;

//! The sums of a window's samples before each step, with the tone turned to DC.
using running_sums = std::array<std::complex<double>, window_steps + 1>;

//! The steps between which a constant explains the most energy.
std::pair<int, int> likeliest_span(const running_sums& sums, int steps)
{
    const auto explained = [&](int first, int end) {
        const std::complex<double> sum = sums[end] - sums[first];
        return (sum.real() * sum.real() + sum.imag() * sum.imag()) / (end - first);
    };
    // Each end is chosen in turn, given the other.
    int first = 0;
    int end = steps;
    for (int round = 0; round < 2; ++round) {
        for (int step = 0; step < end; ++step)
            first = explained(step, end) > explained(first, end) ? step : first;
        for (int step = steps; step > first; --step)
            end = explained(first, step) > explained(first, end) ? step : end;
    }
    return { first, end };
}

} // namespace

tone_mender::tone_mender(int tile_length)
    : d_finder(tiles_per_window * tile_length), d_window(d_finder.window_length())
{
}

bool tone_mender::mend(history& samples, int64_t first, int64_t end)
{
    // Windows overlap by half, as the finder hardly sees what lies at the edge of one.
    const int length = d_finder.window_length();
    bool has_found = false;
    for (int n = 0; n < samples.antennas(); ++n)
        for (int64_t at = first; at < end; at += length / 2) {
            const auto count = static_cast<int>(std::min<int64_t>(length, end - at));
            for (int tone = 0; tone < tone_canceller::most_tones &&
                               take_out_strongest(samples.at(n, at), count);
                 ++tone)
                has_found = true;
        }
    return has_found;
}

bool tone_mender::take_out_strongest(sample* samples, int count)
{
    const int margin = (d_finder.window_length() - count) / 2;
    std::fill(d_window.begin(), d_window.end(), 0);
    std::copy_n(samples, count, &d_window[margin]);
    const std::optional<double> line = d_finder.strongest(d_window.data());
    if (!line)
        return false;

    const int step_length = d_finder.window_length() / window_steps;
    const auto steps = static_cast<int>(divide_up(count, step_length));
    const auto place = [&](int step) { return std::min(step * step_length, count); };
    running_sums sums{};
    const auto add_up = [&](double frequency) {
        rotate(samples, count, 0, -frequency, d_window.data());
        for (int k = 0; k < steps; ++k)
            sums[k + 1] = std::accumulate(d_window.begin() + place(k),
                                          d_window.begin() + place(k + 1),
                                          sums[k],
                                          [](std::complex<double> sum, sample x) {
                                              return sum + std::complex<double>(x);
                                          });
    };
    add_up(*line);
    const auto [first, end] = likeliest_span(sums, steps);
    const int span = place(end) - place(first);
    // The finder's frequency is for a tone that fills the window. The turn from one half
    // of the span to the other corrects it.
    const int middle = (first + end) / 2;
    const double frequency = *line + std::arg((sums[end] - sums[middle]) *
                                              std::conj(sums[middle] - sums[first])) /
                                         (pi * span);
    add_up(frequency);
    std::fill_n(d_window.begin(), span, sample((sums[end] - sums[first]) / (1.0 * span)));
    rotate(d_window.data(), span, frequency * place(first), frequency, d_window.data());
    for (int i = 0; i < span; ++i)
        samples[place(first) + i] -= d_window[i];
    return true;
}

} // namespace gr::gpsk
