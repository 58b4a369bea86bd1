// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/detect/block_algebra.h"

#include "support/check.h"
#include "support/split.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::gpsk {
namespace {

// These write complex products out, as std::complex checks each for NaN.
void apply_alamouti(const float* s, const sample* x, sample* to)
{
    const auto* const v = reinterpret_cast<const float*>(x);
    to[0] = { s[0] * v[0] - s[1] * v[1] + s[2] * v[2] - s[3] * v[3],
              s[0] * v[1] + s[1] * v[0] + s[2] * v[3] + s[3] * v[2] };
    to[1] = { s[0] * v[2] + s[1] * v[3] - s[2] * v[0] - s[3] * v[1],
              s[0] * v[3] - s[1] * v[2] - s[2] * v[1] + s[3] * v[0] };
}

template <int T>
void apply_real(const float* s, const sample* x, sample* to)
{
#pragma GCC unroll 8
    for (int r = 0; r < T; ++r) {
        sample sum;
#pragma GCC unroll 8
        for (int c = 0; c < T; ++c) {
            const auto [index, negated] = real_entry(T, r, c);
            sum += (negated ? -s[index] : s[index]) * x[c];
        }
        to[r] = sum;
    }
}

} // namespace

block_algebra::block_algebra(const std::shared_ptr<const code>& c, int rx_antennas)
    : d_shape(c->shape),
      d_block_length(c->block_length()),
      d_antennas(checked_rx_antennas(rx_antennas)),
      d_points(c),
      d_x(2 * d_block_length, d_antennas),
      d_y(2 * d_block_length, d_antennas),
      d_parts(2 * c->coordinates(), d_antennas)
{
}

void block_algebra::gather(const sample* const* in, int64_t offset, sample* to) const
{
    for (int n = 0; n < d_antennas; ++n)
        for (int slot = 0; slot < d_block_length; ++slot)
            *to++ = in[n][offset + slot];
}

void block_algebra::apply(int index, const sample* x, sample* to, bool backwards)
{
    // In every design, S^H is S of the point with all but its first real part negated.
    const double* const point = d_points[index];
    float s[2 * max_coordinates];
    for (int r = 0; r < 2 * coordinates_of(d_shape); ++r)
        s[r] = static_cast<float>(backwards && r > 0 ? -point[r] : point[r]);
    for (int n = 0; n < d_antennas; ++n, x += d_block_length, to += d_block_length)
        if (d_shape == design::alamouti)
            apply_alamouti(s, x, to);
        else if (d_shape == design::real4)
            apply_real<4>(s, x, to);
        else
            apply_real<8>(s, x, to);
}

void block_algebra::correlate(const sample* x, const sample* y, rows u)
{
    split_blocks(x, d_block_length, d_antennas, rows_of(d_x));
    split_blocks(y, d_block_length, d_antennas, rows_of(d_y));
    correlate_blocks(
        d_shape, rows_of(d_x), rows_of(d_y), d_antennas, true, rows_of(d_parts));
    for (int r = 0; r < 2 * coordinates_of(d_shape); ++r)
        *u[r] = std::accumulate(d_parts.row(r), d_parts.row(r) + d_antennas, 0.0F);
}

double block_algebra::alignment(int index, const_rows u)
{
    return d_points.cosine_to(index, u);
}

void block_algebra::blend(sample* x, const sample* y, float memory) const
{
    for (int i = 0; i < d_antennas * d_block_length; ++i)
        x[i] = memory * x[i] + (1 - memory) * y[i];
}

float block_algebra::squared_distance(const sample* x, const sample* y) const
{
    float sum = 0;
    for (int i = 0; i < d_antennas * d_block_length; ++i)
        sum += power_of(x[i] - y[i]);
    return sum;
}

} // namespace gr::gpsk
