// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/single_carrier/preamble_search.h"

#include "support/check.h"
#include "waveform/single_carrier/preamble.h"
#include "waveform/single_carrier/preamble_metric.h"
#include "waveform/single_carrier/pulse.h"

#include <algorithm>
#include <boost/math/policies/policy.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <cstdlib>
#include <utility>

namespace gr::gpsk {
namespace {

constexpr double band_width = 0.1; // that carrier_bins cover
constexpr int search_reach = 3;    // a shorter pulse costs 0.01 dB
//! The places that are searched together, in symbols. The longest stays in the L2 cache.
//! A shorter one than the shortest would spend its time on the preamble's overlap.
constexpr int longest_tile = 1024;
constexpr int shortest_tile = 32;
//! The symbols that are searched around a change of level. A rise may take some windows
//! to show, and the second reaches past a preamble that follows the payload at once.
constexpr int before_change = 64;
constexpr int after_change = 176;
constexpr int halves = 2; // each symbol is tried at two timings

int side_bands_for(double max_carrier_offset, int sps)
{
    in_range("max_carrier_offset", max_carrier_offset, 0.0, widest_carrier_offset(sps));
    return static_cast<int>(std::ceil(max_carrier_offset / band_width - 0.5 - 1e-6));
}

} // namespace

double widest_carrier_offset(int sps)
{
    constexpr double widest = 2; // 41 bands, each of which costs a search
    return std::min(widest, std::floor(100 * (sps - 1 - format::roll_off) / 2) / 100);
}

// One antenna's share is Beta(120, 8). Minus its log is a sum of eight exponentials of
// rates 120 to 127, which is as good as a gamma variable of their mean rate.
double evidence_threshold(double antennas)
{
    constexpr double false_alarms = 1e-10;
    constexpr double rate = format::preamble_length - (format::segment_count + 1) / 2.0;
    using quick =
        boost::math::policies::policy<boost::math::policies::promote_double<false>>;
    return boost::math::gamma_q_inv(
               format::segment_count * antennas, false_alarms, quick()) /
           rate;
}

preamble_search::preamble_search(int antennas, int sps, double max_carrier_offset)
    : d_sps(sps),
      d_side_bands(side_bands_for(max_carrier_offset, sps)),
      d_threshold(static_cast<float>(std::exp(-evidence_threshold(antennas)))),
      // One antenna's evidence stops at 30 dB, and the product must not underflow.
      d_least_share(static_cast<float>(std::max(1e-3, std::pow(1e-36, 1.0 / antennas)))),
      d_filter(sps, search_reach, longest_tile + format::preamble_length),
      d_symbols(2 * halves, longest_tile + format::preamble_length),
      d_scratch(1, longest_tile + format::preamble_length),
      d_products(halves * carrier_bin_count, longest_tile),
      d_tile(longest_tile),
      d_watch(antennas, sps)
{
}

void preamble_search::restart(int64_t offset)
{
    d_next = symbol_at(offset);
    d_is_watching = false;
    d_filled = d_read = 0;
    d_best.reset();
}

void preamble_search::search_band(const history& samples, double centre)
{
    for (int r = 0; r < halves * carrier_bin_count; ++r)
        std::fill_n(d_products.row(r), divide_up(d_filled, max_lanes) * max_lanes, 1);
    for (int n = 0; n < samples.antennas(); ++n) {
        d_filter.load(
            samples, n, d_next, d_filled + format::preamble_length - 1, centre, d_next);
        d_filter.values({ 0, d_sps / 2.0 }, rows_of(d_symbols));
        for (int half = 0; half < halves; ++half)
            multiply_by_unexplained(rows_of(d_symbols).from(2 * half),
                                    d_filled,
                                    d_least_share,
                                    d_scratch.row(0),
                                    rows_of(d_products).from(half * carrier_bin_count));
    }
    for (int r = 0; r < halves * carrier_bin_count; ++r) {
        const float* const row = d_products.row(r);
        const auto passes = [limit = d_threshold](float product) {
            return product < limit;
        };
        int any = 0; // a count, which the compiler can vectorise
        for (int i = 0; i < d_filled; ++i)
            any += passes(row[i]) ? 1 : 0;
        d_has_passed = d_has_passed || any > 0;
        const auto [half, bin] = std::div(r, carrier_bin_count);
        for (int i = 0; any > 0 && i < d_filled; ++i)
            if (row[i] < d_tile[i].product)
                d_tile[i] = { row[i],
                              static_cast<float>(half * d_sps) / 2,
                              static_cast<float>(centre) + carrier_bins[bin] };
    }
}

void preamble_search::watch(const history& samples,
                            sample_range payload,
                            const std::vector<antenna_levels>& levels)
{
    restart(d_next + (d_read - d_filled) * d_sps);
    d_is_watching = d_watch.start(samples, payload, levels);
    d_change_end = d_next;
}

//! Moves past what the watch finds steady, and returns how far to search from there.
int64_t preamble_search::places_to_search(const history& samples)
{
    if (d_is_watching && !d_best && d_next >= d_change_end) {
        const bool has_changed =
            d_watch.finds_change(samples, d_next - format::pulse_reach * d_sps);
        d_next = std::max(d_next, symbol_at(d_watch.watched()) - before_change * d_sps);
        if (has_changed)
            d_change_end = symbol_at(d_watch.watched()) + after_change * d_sps;
        else
            d_is_watching = !d_watch.has_finished();
    }
    if (!d_is_watching)
        return longest_tile;
    // A candidate must be compared with a preamble's length of places after it.
    const int64_t least_end =
        d_best ? d_best->first_symbol.whole + (format::preamble_length + 2) * d_sps
               : d_next;
    return (std::max(least_end, d_change_end) - d_next) / d_sps;
}

bool preamble_search::fill(const history& samples)
{
    const int64_t wanted = places_to_search(samples);
    const int64_t possible = (samples.end() - d_filter.look_ahead() - d_next) / d_sps -
                             format::preamble_length;
    if (wanted == 0 || possible < std::min<int64_t>(wanted, shortest_tile))
        return false;
    d_filled = static_cast<int>(std::min(possible, wanted));
    d_read = 0;
    if (std::exchange(d_has_passed, false))
        std::fill(d_tile.begin(), d_tile.end(), passed{ d_threshold, 0, 0 });
    for (int band = -d_side_bands; band <= d_side_bands; ++band)
        search_band(samples, band * band_width);
    d_next += d_filled * d_sps;
    return true;
}

std::optional<candidate> preamble_search::next(const history& samples)
{
    while (d_read < d_filled || fill(samples)) {
        const int64_t here = d_next + (d_read - d_filled) * d_sps;
        if (d_best &&
            here >= d_best->first_symbol.whole + format::preamble_length * d_sps)
            return std::exchange(d_best, std::nullopt);
        if (!d_best && !d_has_passed) {
            d_read = d_filled;
            continue;
        }
        const passed& place = d_tile[d_read++];
        if (place.product < d_threshold &&
            (!d_best || -std::log(place.product) > d_best->evidence))
            d_best = candidate{ instant{ here, 0 } + place.delay,
                                place.carrier,
                                -std::log(place.product) };
    }
    return std::nullopt;
}

} // namespace gr::gpsk
