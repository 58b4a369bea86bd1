// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/soft/group_detector.h"

#include "support/check.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>

namespace gr::gpsk {
namespace {

int searchable_size(const code& c)
{
    if (c.size() > 1 << 20)
        refuse("{} has {} codewords: soft decisions on more than 2^20 need a power of "
               "two (try gray:16)",
               c.name,
               c.size());
    return c.size();
}

} // namespace

group_detector::group_detector(const std::shared_ptr<const code>& c)
    : d_groups(c),
      d_size(searchable_size(*c)),
      d_real_coordinates(2 * c->coordinates()),
      d_points(d_real_coordinates, d_size),
      d_losses(d_groups.length(), d_size)
{
    std::complex<double> z[max_coordinates];
    for (int label = 0; label < d_size; ++label) {
        c->point(c->index_of_label(label), z);
        for (int k = 0; k < c->coordinates(); ++k) {
            d_points.row(2 * k)[label] = static_cast<float>(z[k].real());
            d_points.row(2 * k + 1)[label] = static_cast<float>(z[k].imag());
        }
    }
}

void group_detector::hold(const_rows u, int column)
{
    float* const losses = d_losses.row(d_held);
    std::fill_n(losses, d_size, 0);
    for (int r = 0; r < d_real_coordinates; ++r) {
        const float part = u[r][column];
        const float* const points = d_points.row(r);
        for (int label = 0; label < d_size; ++label)
            losses[label] -= part * points[label];
    }
    const float* const best = std::min_element(losses, losses + d_size);
    const float metric = -*best;
    for (int label = 0; label < d_size; ++label)
        losses[label] += metric;
    d_labels[d_held] = static_cast<int>(best - losses);
    d_metrics[d_held++] = metric;
}

uint64_t group_detector::try_rivals(uint64_t best,
                                    uint64_t open,
                                    float limit,
                                    float* margins) const
{
    uint64_t changed = 0;
    uint64_t weight = 1; // of codeword i's digit
    for (int i = d_held - 1; i >= 0; --i, weight *= d_size) {
        const uint64_t others = best - d_labels[i] * weight;
        const float* const losses = d_losses.row(i);
        for (int label = 0; label < d_size; ++label) {
            if (!(losses[label] < limit))
                continue;
            uint64_t bits = ((others + label * weight) ^ best) & open;
            changed |= bits;
            for (; bits != 0; bits &= bits - 1) {
                float& margin = margins[__builtin_ctzll(bits)];
                margin = std::min(margin, losses[label]);
            }
        }
    }
    return changed;
}

int group_detector::finish(float scale, float* out)
{
    const int bits = d_groups.bits_in(d_held);
    uint64_t best = 0;
    for (int i = 0; i < d_held; ++i)
        best = best * d_size + d_labels[i];
    const float metric = std::accumulate(d_metrics, d_metrics + d_held, 0.0F);

    // The few near rivals settle most bits, which leaves little work for the many others.
    float margins[64];
    std::fill_n(margins, bits, HUGE_VALF);
    const uint64_t all = (uint64_t{ 1 } << bits) - 1;
    // Any limit on what is near gives the same LLRs.
    const float near = metric / static_cast<float>(8 * d_held);
    if (const uint64_t open = all & ~try_rivals(best, all, near, margins))
        try_rivals(best, open, HUGE_VALF, margins);

    for (int bit = 0; bit < bits; ++bit) {
        // If no rival changes a bit, it takes several wrong codewords to do so.
        const float size = scale * (margins[bit] < HUGE_VALF ? margins[bit] : metric);
        const float llr = (best >> bit & 1) != 0 ? size : -size;
        out[bits - 1 - bit] = std::isfinite(metric) && std::isfinite(llr) ? llr : 0;
    }
    d_held = 0;
    return bits;
}

int group_detector::llrs(const_rows u, int count, float scale, float* out)
{
    int written = 0;
    for (int i = 0; i < count; ++i) {
        hold(u, i);
        if (d_held == d_groups.length())
            written += finish(scale, out + written);
    }
    return written;
}

} // namespace gr::gpsk
