// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <vector>

namespace gr::gpsk {

/*!
 * Page's CUSUM test, for several rivals to the present hypothesis.
 *
 * Each step's evidence x is in nats, and has E exp(x) <= 1 while a rival is no better
 * than the present hypothesis. The chance that its sum then stands above h is at most
 * exp(-h), whatever the noise.
 */
class evidence
{
public:
    explicit evidence(int rivals) : d_sums(rivals) {}

    void add(int rival, double nats)
    {
        d_sums[rival] = std::max(0.0, d_sums[rival] + nats);
    }
    void reset() { std::fill(d_sums.begin(), d_sums.end(), 0); }

    int leader() const
    {
        return static_cast<int>(std::max_element(d_sums.begin(), d_sums.end()) -
                                d_sums.begin());
    }
    //! Whether the leader has odds of e^24, or 3e10, to one.
    bool is_conclusive() const { return d_sums[leader()] > 24; }
    //! Whether it has e^4, or 55, to one, so that more of the stream is worth a look.
    bool is_suggestive() const { return d_sums[leader()] > 4; }

private:
    std::vector<double> d_sums;
};

} // namespace gr::gpsk
