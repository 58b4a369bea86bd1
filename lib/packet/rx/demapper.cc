// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/demapper.h"

#include "support/split.h"

#include <algorithm>

namespace gr::gpsk {

namespace {

//! Whether max-log LLRs cost less than a list of near points. Other than Gray labels make
//! them visit every codeword.
bool has_quick_max_log(const factor& f)
{
    return f.labels.is_gray() || f.labels.count() <= 1024;
}

} // namespace

chain_demapper::chain_demapper(const std::shared_ptr<const code>& c, int antennas)
    : d_code(c),
      d_groups(c),
      d_detector(*c),
      d_no_priors(d_groups.bits(), batch_size),
      d_feedback(c, antennas)
{
    if (app_detector::suits(*c))
        d_app.emplace(*c);
    if (is_power_of_two(c->label_count()) &&
        (!d_app || std::all_of(c->factors.begin(), c->factors.end(), has_quick_max_log)))
        d_max_log.emplace(*c);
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

void chain_demapper::demap(received_chains& chains, int codewords, float* llrs) const
{
    if (!d_max_log && !d_app) {
        const int most = batch_size - batch_size % d_groups.length();
        for (int first = 0; first < codewords; first += most) {
            const int count = std::min(most, codewords - first);
            int32_t indices[batch_size];
            d_detector.decide(chains.statistics(first, count), count, indices);
            spread(indices, count, llrs + first / d_groups.length() * d_groups.bits());
        }
        return;
    }
    for (int first = 0; first < codewords; first += batch_size) {
        const int count = std::min(batch_size, codewords - first);
        const const_rows u = chains.statistics(first, count);
        const int bits = d_groups.bits();
        if (d_max_log) {
            d_max_log->llrs(u, count, 1, llrs + first * bits);
            continue;
        }
        batch_rows<floor_log2(max_code_size)> space;
        d_app->extrinsic(u, rows_of(d_no_priors), count, rows_of(space));
        interleave_rows(rows_of(space), bits, count, llrs + first * bits);
    }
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
