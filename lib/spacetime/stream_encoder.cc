// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/stream_encoder.h"

#include "support/check.h"

#include <algorithm>
#include <cmath>
#include <complex>

namespace gr::gpsk {
namespace {

using matrix = double[max_block_length][max_block_length];

// Rounding moves the state by about 1e-16 a block, so it stays within 1e-12 of unitary.
constexpr int restore_interval = 4096;

//! (p, q) <- (a p - b q*, a q + b p*): the first row of S(a, b) S(p, q).
inline void advance_alamouti(const double* s, double* x)
{
    const double product[4] = {
        (s[0] * x[0] - s[1] * x[1]) - (s[2] * x[2] + s[3] * x[3]),
        (s[0] * x[1] + s[1] * x[0]) - (s[3] * x[2] - s[2] * x[3]),
        (s[0] * x[2] - s[1] * x[3]) + (s[2] * x[0] + s[3] * x[1]),
        (s[0] * x[3] + s[1] * x[2]) + (s[3] * x[0] - s[2] * x[1]),
    };
    std::copy_n(product, 4, x);
}

inline void write_alamouti(
    const double* s, double scale, int antennas, sample* const* out, int64_t at)
{
    const sample p(static_cast<float>(scale * s[0]), static_cast<float>(scale * s[1]));
    const sample q(static_cast<float>(scale * s[2]), static_cast<float>(scale * s[3]));
    out[0][at] = p;
    out[0][at + 1] = -std::conj(q);
    if (antennas == 2) {
        out[1][at] = q;
        out[1][at + 1] = std::conj(p);
    }
}

template <int T>
inline void set_real(const double* s, matrix& to)
{
#pragma GCC unroll 8
    for (int slot = 0; slot < T; ++slot)
#pragma GCC unroll 8
        for (int antenna = 0; antenna < T; ++antenna) {
            const auto [index, negated] = real_entry(T, slot, antenna);
            to[slot][antenna] = negated ? -s[index] : s[index];
        }
}

template <int T>
inline void advance_real(const double* s, matrix& state)
{
    matrix codeword;
    set_real<T>(s, codeword);
    double product[T][T] = {};
    for (int slot = 0; slot < T; ++slot)
        for (int k = 0; k < T; ++k)
#pragma GCC unroll 8
            for (int antenna = 0; antenna < T; ++antenna)
                product[slot][antenna] += codeword[slot][k] * state[k][antenna];
    for (int slot = 0; slot < T; ++slot)
        std::copy_n(product[slot], T, state[slot]);
}

inline void write_real(const matrix& block,
                       int slots,
                       double scale,
                       int antennas,
                       sample* const* out,
                       int64_t at)
{
    for (int antenna = 0; antenna < antennas; ++antenna)
        for (int slot = 0; slot < slots; ++slot)
            out[antenna][at + slot] = static_cast<float>(scale * block[slot][antenna]);
}

} // namespace

stream_encoder::stream_encoder(const std::shared_ptr<const code>& c, int tx_antennas)
    : d_shape(c->shape),
      d_antennas(checked_tx_antennas(tx_antennas, c->block_length())),
      d_scale(std::sqrt(static_cast<double>(c->block_length()) / d_antennas)),
      d_points(c),
      d_guard(c->size())
{
    reset_state();
}

void stream_encoder::reset_state()
{
    for (int r = 0; r < max_block_length; ++r)
        for (int c = 0; c < max_block_length; ++c)
            d_state[r][c] = r == c ? 1 : 0;
    d_until_restore = restore_interval;
}

// Gram-Schmidt on the rows.
void stream_encoder::restore_unitarity()
{
    const int rows = d_shape == design::alamouti ? 1 : block_length();
    for (int r = 0; r < rows; ++r)
        for (int earlier = 0; earlier <= r; ++earlier) {
            double dot = 0;
            for (int c = 0; c < max_block_length; ++c)
                dot += d_state[r][c] * d_state[earlier][c];
            const double excess = earlier < r ? dot : 1 - 1 / std::sqrt(dot);
            for (int c = 0; c < max_block_length; ++c)
                d_state[r][c] -= excess * d_state[earlier][c];
        }
    d_until_restore = restore_interval;
}

void stream_encoder::reference(sample* const* out, int64_t offset)
{
    reset_state();
    write_real(d_state, block_length(), d_scale, d_antennas, out, offset);
}

template <design shape, bool is_differential>
void stream_encoder::encode(const int32_t* indices,
                            int count,
                            sample* const* out,
                            int64_t offset)
{
    constexpr int T = block_length_of(shape);
    matrix block; // a local, which the compiler can keep in registers
    std::copy_n(&d_state[0][0], max_block_length * max_block_length, &block[0][0]);
    for (int i = 0; i < count; ++i, offset += T) {
        const double* s = d_points[d_guard(indices[i])];
        if constexpr (shape == design::alamouti) {
            if constexpr (is_differential)
                advance_alamouti(s, block[0]);
            write_alamouti(
                is_differential ? block[0] : s, d_scale, d_antennas, out, offset);
        } else {
            if constexpr (is_differential)
                advance_real<T>(s, block);
            else
                set_real<T>(s, block);
            write_real(block, T, d_scale, d_antennas, out, offset);
        }
    }
    if constexpr (is_differential)
        std::copy_n(&block[0][0], max_block_length * max_block_length, &d_state[0][0]);
}

template <bool is_differential>
void stream_encoder::encode_any(const int32_t* indices,
                                int count,
                                sample* const* out,
                                int64_t offset)
{
    if (d_shape == design::alamouti)
        encode<design::alamouti, is_differential>(indices, count, out, offset);
    else if (d_shape == design::real4)
        encode<design::real4, is_differential>(indices, count, out, offset);
    else
        encode<design::real8, is_differential>(indices, count, out, offset);
}

void stream_encoder::differential(const int32_t* indices,
                                  int count,
                                  sample* const* out,
                                  int64_t offset)
{
    for (int done = 0; done < count;) {
        const int run = std::min(count - done, d_until_restore);
        encode_any<true>(
            indices + done, run, out, offset + int64_t{ done } * block_length());
        done += run;
        d_until_restore -= run;
        if (d_until_restore == 0)
            restore_unitarity();
    }
}

void stream_encoder::plain(const int32_t* indices,
                           int count,
                           sample* const* out,
                           int64_t offset)
{
    encode_any<false>(indices, count, out, offset);
}

} // namespace gr::gpsk
