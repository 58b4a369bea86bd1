// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/planes.h"

#include <array>
#include <vector>

namespace gr::gpsk {

/*!
 * out[i] = sum over k of taps[k] * in[i + k], for i < count.
 *
 * It works across outputs, which VOLK's dot products cannot. Both buffers must be rows
 * of planes, since it runs on to the end of the last vector.
 */
void correlate_taps(const float* in,
                    const std::vector<float>& taps,
                    int count,
                    float* out);

constexpr int most_filters = 3;

/*!
 * Decimating filters: out[f][i] = sum over k of taps[f][k] * x[skipped + k + i * phases],
 * where split_blocks() has sorted the complex stream x into `phases` items. They share
 * their loads, which cost more than the arithmetic.
 */
struct filter_bank {
    std::array<const float*, most_filters> taps;
    int filters;
    int tap_count;
    int phases;
    int skipped;
};
void correlate_phases(const_rows x, const filter_bank& bank, int count, rows out);

} // namespace gr::gpsk
