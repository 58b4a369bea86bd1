// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/reference_smoother.h"

#include "support/phasors.h"

#include <algorithm>

namespace gr::gpsk {

reference_smoother::reference_smoother(const std::shared_ptr<const code>& c,
                                       int antennas,
                                       int most_blocks)
    : d_algebra(c, antennas),
      d_predicted(d_algebra.zeros()),
      d_statistics(2 * c->coordinates(), batch_size)
{
    d_earlier.reserve(most_blocks * d_predicted.size());
    d_later.reserve(most_blocks * d_predicted.size());
}

void reference_smoother::smooth(const received_chains& chains,
                                const std::vector<int32_t>& indices,
                                double carrier,
                                float memory)
{
    d_chains = chains.chains();
    const int codewords = static_cast<int>(indices.size());
    const int length = chains.block_length();
    d_earlier.clear();
    for (int k = 0; k < codewords + d_chains; ++k)
        for (int n = 0; n < chains.antennas(); ++n)
            for (int t = 0, slot = k / d_chains * length; t < length; ++t)
                d_earlier.push_back(chains.block(n, k)[t] *
                                    sample(phasor(-carrier * (slot + t))));
    d_later = d_earlier;

    const size_t size = d_predicted.size();
    const auto filter = [&](const sample* from, int k, bool backwards, sample* to) {
        const int age = 1 + (backwards ? codewords - 1 - k : k) / d_chains;
        d_algebra.apply(indices[k], from, d_predicted.data(), backwards);
        d_algebra.blend(to, d_predicted.data(), 1 - std::min(memory, age / (age + 1.0F)));
    };
    for (int k = 0; k < codewords; ++k)
        filter(&d_earlier[k * size], k, false, &d_earlier[(k + d_chains) * size]);
    for (int k = codewords - 1; k >= 0; --k)
        filter(&d_later[(k + d_chains) * size], k, true, &d_later[k * size]);
}

const_rows reference_smoother::statistics(int first, int count)
{
    const size_t size = d_predicted.size();
    for (int k = first; k < first + count; ++k)
        d_algebra.correlate(&d_earlier[k * size],
                            &d_later[(k + d_chains) * size],
                            rows_of(d_statistics).from(0, k - first));
    return rows_of(d_statistics);
}

} // namespace gr::gpsk
