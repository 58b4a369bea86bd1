// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/detect/statistic.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spacetime/detect/statistic.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

// u = (X1* Y1 + X2 Y2*, X2* Y1 - X1 Y2*). The paper prints + for the last sign.
void correlate_alamouti(const_rows x, const_rows y, int count, bool first_antenna, rows u)
{
    for (int i = 0; i < count; i += lanes) {
        const complexes x1 = load(x, 0, i);
        const complexes x2 = load(x, 1, i);
        const complexes y1 = load(y, 0, i);
        const complexes y2 = load(y, 1, i);
        const complexes minus_x1{ Neg(x1.re), Neg(x1.im) };
        const complexes a = first_antenna ? complex_zeros() : load(u, 0, i);
        const complexes b = first_antenna ? complex_zeros() : load(u, 1, i);
        store(conjugate_multiply_add(y2, x2, conjugate_multiply_add(x1, y1, a)), u, 0, i);
        store(conjugate_multiply_add(y2, minus_x1, conjugate_multiply_add(x2, y1, b)),
              u,
              1,
              i);
    }
}

// Each entry +-s_j of the design, in row r and column c, adds +-Re(Y_r* X_c) to u_j.
template <int T>
void correlate_real(const_rows x, const_rows y, int count, bool first_antenna, rows u)
{
    for (int i = 0; i < count; i += lanes) {
        floats sums[T];
        for (int j = 0; j < T; ++j)
            sums[j] = first_antenna ? splat(0) : load(u[j] + i);
#pragma GCC unroll 8
        for (int r = 0; r < T; ++r) {
            const complexes plus = load(y, r, i);
            const complexes minus{ Neg(plus.re), Neg(plus.im) };
#pragma GCC unroll 8
            for (int c = 0; c < T; ++c) {
                const auto [j, negated] = real_entry(T, r, c);
                sums[j] = dot_add(negated ? minus : plus, load(x, c, i), sums[j]);
            }
        }
        for (int j = 0; j < T; ++j)
            store(sums[j], u[j] + i);
    }
}

void correlate_blocks(design shape,
                      const const_rows& x,
                      const const_rows& y,
                      int count,
                      bool first_antenna,
                      const rows& u)
{
    if (shape == design::alamouti)
        correlate_alamouti(x, y, count, first_antenna, u);
    else if (shape == design::real4)
        correlate_real<4>(x, y, count, first_antenna, u);
    else
        correlate_real<8>(x, y, count, first_antenna, u);
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(correlate_blocks);

void correlate_blocks(design shape,
                      const const_rows& x,
                      const const_rows& y,
                      int count,
                      bool first_antenna,
                      const rows& u)
{
    HWY_DYNAMIC_DISPATCH(correlate_blocks)(shape, x, y, count, first_antenna, u);
}

} // namespace gr::gpsk
#endif
