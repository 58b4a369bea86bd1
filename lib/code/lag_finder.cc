// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/lag_finder.h"

#include "support/check.h"

#include <algorithm>
#include <cmath>

namespace gr::gpsk {
namespace {

//! Whether two counts are five standard deviations apart, were they Poisson. Matches are
//! binomial, and so vary less.
bool is_clearly_more(double more, double fewer)
{
    return more - fewer > 5 * std::sqrt(more + fewer);
}

} // namespace

lag_finder::lag_finder(int max_lag)
    : d_max_lag(in_range("max_lag", max_lag, 0, 10000)),
      d_sent(max_lag + window),
      d_decoded(max_lag + window)
{
}

void lag_finder::reset()
{
    d_count = 0;
    d_lag = 0;
    d_has_found = false;
}

int lag_finder::matches_at(int lag) const
{
    const int32_t* const sent = &d_sent[d_max_lag - std::max(lag, 0)];
    const int32_t* const decoded = &d_decoded[d_max_lag + std::min(lag, 0)];
    // Early in the streams, a lag reaches back to before their start.
    const int64_t first = std::max<int64_t>(std::abs(lag) - (d_count - window), 0);
    int matches = 0;
    for (int64_t i = first; i < window; ++i)
        matches += sent[i] == decoded[i] ? 1 : 0;
    return matches;
}

void lag_finder::search()
{
    const int present = matches_at(d_lag);
    if (!is_clearly_more(window, present)) {
        d_has_found = true;
        return;
    }
    int best_lag = 0;
    int best = matches_at(0);
    double total = best;
    for (int distance = 1; distance <= d_max_lag; ++distance) // the nearest wins a tie
        for (const int lag : { distance, -distance }) {
            const int matches = matches_at(lag);
            total += matches;
            if (matches > best) {
                best = matches;
                best_lag = lag;
            }
        }
    if (is_clearly_more(best, present))
        d_lag = best_lag;
    if (d_lag == best_lag && is_clearly_more(best, (total - best) / (2 * d_max_lag)))
        d_has_found = true;
}

lag_finder::pair lag_finder::add(int32_t sent, int32_t decoded)
{
    if (d_max_lag == 0)
        return { sent, decoded, d_count++ };
    const int held = static_cast<int>(d_count % window);
    if (held == 0 && d_count > 0) {
        search();
        std::copy(d_sent.begin() + window, d_sent.end(), d_sent.begin());
        std::copy(d_decoded.begin() + window, d_decoded.end(), d_decoded.begin());
    }
    const int at = d_max_lag + held;
    d_sent[at] = sent;
    d_decoded[at] = decoded;
    return { d_sent[at - std::max(d_lag, 0)],
             d_decoded[at + std::min(d_lag, 0)],
             d_count++ - std::max(d_lag, 0) };
}

} // namespace gr::gpsk
