// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/demapper.h"

#include <algorithm>

namespace gr::gpsk {
namespace {

const std::shared_ptr<const code>& unitary_part(const std::shared_ptr<const code>& c)
{
    return c->sphere ? c->sphere : c;
}

} // namespace

chain_demapper::chain_demapper(const std::shared_ptr<const code>& c, int antennas)
    : d_code(c),
      d_groups(c),
      d_detector(*unitary_part(c)),
      d_feedback(unitary_part(c), antennas)
{
    if (soft_detector::suits(*unitary_part(c), soft_detector::purpose::modem))
        d_soft.emplace(unitary_part(c), soft_detector::purpose::modem);
}

void chain_demapper::decide(received_chains& chains,
                            int codewords,
                            int32_t* indices) const
{
    for (int first = 0; first < codewords; first += batch_size) {
        const int count = std::min(batch_size, codewords - first);
        d_detector.decide(chains.statistics(first, count), count, indices + first);
    }
}

template <typename Statistics>
void chain_demapper::demap_batches(Statistics statistics,
                                   int codewords,
                                   float* llrs) const
{
    const int most = batch_size - batch_size % d_groups.length();
    for (int first = 0; first < codewords; first += most) {
        const int count = std::min(most, codewords - first);
        llrs += d_soft.value().llrs(statistics(first, count), count, 1, llrs);
    }
}

void chain_demapper::demap(received_chains& chains, int codewords, float* llrs) const
{
    demap_batches([&](int first, int count) { return chains.statistics(first, count); },
                  codewords,
                  llrs);
}

void chain_demapper::demap(const_rows statistics, int codewords, float* llrs) const
{
    demap_batches(
        [&](int first, int) { return statistics.from(0, first); }, codewords, llrs);
}

void chain_demapper::spread(const int32_t* indices, int total, float* llrs) const
{
    constexpr float confidence = 4; // the log odds at an error rate of 2%
    for (int first = 0; first < total; first += d_groups.length()) {
        const int codewords = std::min(d_groups.length(), total - first);
        const uint64_t value = d_groups.gather(indices + first, codewords);
        for (int bit = d_groups.bits_in(codewords) - 1; bit >= 0; --bit)
            *llrs++ = (value >> bit & 1) != 0 ? confidence : -confidence;
    }
}

} // namespace gr::gpsk
