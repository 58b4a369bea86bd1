// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/encode/stream_encoder.h"

#include "support/check.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstring>

namespace gr::gpsk {
namespace {

using matrix = double[max_block_length][max_block_length];

// Rounding moves the state by about 1e-16 a block, so it stays within 1e-12 of unitary.
constexpr int restore_interval = 4096;

//! A complex number's parts, which every CPU's vectors can hold together.
using parts = double __attribute__((vector_size(2 * sizeof(double))));
using sample_pair = float __attribute__((vector_size(2 * sizeof(sample))));

//! The first row of an Alamouti matrix.
struct alamouti_row {
    explicit alamouti_row(const double* s) : p{ s[0], s[1] }, q{ s[2], s[3] } {}

    void save(double* s) const
    {
        for (int i = 0; i < 2; ++i) {
            s[i] = p[i];
            s[2 + i] = q[i];
        }
    }

    //! (p, q) <- (a p - b q*, a q + b p*): the first row of S(a, b) S(p, q).
    void advance(const double* s)
    {
        const parts a_re{ s[0], s[0] };
        const parts a_im{ -s[1], s[1] };
        const parts b_re{ s[2], -s[2] };
        const parts b_im{ s[3], s[3] };
        const parts p_swapped{ p[1], p[0] };
        const parts q_swapped{ q[1], q[0] };
        const parts next_p =
            (a_re * p + a_im * p_swapped) - (b_re * q + b_im * q_swapped);
        q = (a_re * q + a_im * q_swapped) + (b_re * p + b_im * p_swapped);
        p = next_p;
    }

    //! Writes the matrix's columns (p, -q*) and (q, p*), or the first at twice the power.
    template <int antennas>
    void write(sample* first, sample* second) const
    {
        using row = double __attribute__((vector_size(4 * sizeof(double))));
        using bits = int32_t __attribute__((vector_size(sizeof(sample_pair))));
        constexpr double scale = antennas == 1 ? M_SQRT2 : 1;
        constexpr int32_t minus = INT32_MIN;
        const auto pq = reinterpret_cast<bits>(__builtin_convertvector(
            (scale * row{ p[0], p[1], q[0], q[1] }), sample_pair));
        const bits columns[2] = { pq ^ bits{ 0, 0, minus, 0 },
                                  bits{ pq[2], pq[3], pq[0], pq[1] } ^
                                      bits{ 0, 0, 0, minus } };
        std::memcpy(static_cast<void*>(first), &columns[0], sizeof pq);
        if constexpr (antennas == 2)
            std::memcpy(static_cast<void*>(second), &columns[1], sizeof pq);
    }

    parts p;
    parts q;
};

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

template <int antennas, bool is_differential>
void stream_encoder::encode_alamouti(const int32_t* indices,
                                     int count,
                                     sample* const* out,
                                     int64_t offset)
{
    sample* const first = out[0] + offset;
    sample* const last = out[antennas - 1] + offset;
    const auto encode = [&](auto point_of) {
        // These are locals, which the compiler can keep in registers.
        alamouti_row row(d_state[0]);
        index_guard guard = d_guard;
        for (int i = 0; i < count; ++i) {
            const double* const s = point_of(guard(indices[i]));
            if constexpr (is_differential)
                row.advance(s);
            else
                row = alamouti_row(s);
            row.write<antennas>(first + 2 * i, last + 2 * i);
        }
        d_guard = guard;
        if constexpr (is_differential)
            row.save(d_state[0]);
    };
    const auto last_index = static_cast<uint32_t>(d_points.size() - 1);
    if (const double* const table = d_points.table())
        encode([&, table, ahead = 16](int index) mutable {
            // The output pushes the table out of the cache.
            const auto later =
                static_cast<uint32_t>(indices[std::min(ahead++, count - 1)]);
            __builtin_prefetch(table + 4 * std::min(later, last_index));
            return table + 4 * index;
        });
    else
        encode([this](int index) { return d_points[index]; });
}

template <int T, bool is_differential>
void stream_encoder::encode_real(const int32_t* indices,
                                 int count,
                                 sample* const* out,
                                 int64_t offset)
{
    matrix block; // a local, which the compiler can keep in registers
    std::copy_n(&d_state[0][0], max_block_length * max_block_length, &block[0][0]);
    for (int i = 0; i < count; ++i, offset += T) {
        const double* s = d_points[d_guard(indices[i])];
        if constexpr (is_differential)
            advance_real<T>(s, block);
        else
            set_real<T>(s, block);
        write_real(block, T, d_scale, d_antennas, out, offset);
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
    if (d_shape == design::alamouti && d_antennas == 1)
        encode_alamouti<1, is_differential>(indices, count, out, offset);
    else if (d_shape == design::alamouti)
        encode_alamouti<2, is_differential>(indices, count, out, offset);
    else if (d_shape == design::real4)
        encode_real<4, is_differential>(indices, count, out, offset);
    else
        encode_real<8, is_differential>(indices, count, out, offset);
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
