// SPDX-License-Identifier: GPL-3.0-or-later

// Angles and magnitudes of decision statistics, for the searches.
#if defined(GPSK_POLAR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef GPSK_POLAR_INL_H
#undef GPSK_POLAR_INL_H
#else
#define GPSK_POLAR_INL_H
#endif

#include "support/vectors-inl.h"

#include <hwy/contrib/math/math-inl.h>

#include <cfloat>

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

//! 2 - 2 cos x for |x| <= pi, to float precision also for tiny x. The coefficients are
//! a Chebyshev fit of (2 - 2 cos x) / x^2 in x^2.
HWY_INLINE floats chord_squared(floats x)
{
    const floats y = Mul(x, x);
    floats p = splat(-3.54599063e-09F);
    for (const float c : { 5.44333467e-07F,
                           -4.95687232e-05F,
                           2.77769858e-03F,
                           -8.33332665e-02F,
                           9.99999991e-01F })
        p = MulAdd(p, y, splat(c));
    return Mul(p, y);
}

//! A ring of this order or more rounds an angle by at most pi / 8.
constexpr float least_fine_order = 8;

//! 2 - 2 cos x for |x| <= pi / 8, where three terms of its series are within 3e-8.
HWY_INLINE floats short_chord_squared(floats x)
{
    const floats y = Mul(x, x);
    return Mul(y, MulAdd(y, MulAdd(y, splat(1.0F / 360), splat(-1.0F / 12)), splat(1)));
}

//! arg(v) in turns, from -1/2 to 1/2. It is 0 where v is zero or not a number.
HWY_INLINE floats angle_in_turns(complexes v)
{
    const floats slope = Div(Abs(v.im), Abs(v.re));
    const floats radians = hn::Atan(float_tag(), IfThenElseZero(Eq(slope, slope), slope));
    const floats turns = Mul(radians, splat(static_cast<float>(1 / two_pi)));
    return CopySignToAbs(IfThenElse(Lt(v.re, splat(0)), Sub(splat(0.5F), turns), turns),
                         v.im);
}

/*!
 * Writes, for one vector of statistics, each coordinate's angle in turns to row 2k and,
 * if asked, its magnitude in u / |u| to row 2k + 1. Every value is finite.
 * With the magnitudes it returns |u|, or 0 if that is not finite.
 */
template <int K>
HWY_INLINE floats to_polar(const_rows u, bool with_magnitudes, rows polar)
{
    complexes v[K];
    floats peak = splat(FLT_MIN);
    for (int k = 0; k < K; ++k) {
        v[k] = load(u, k, 0);
        store(angle_in_turns(v[k]), polar[2 * k]);
        peak = Max(peak, Max(Abs(v[k].re), Abs(v[k].im)));
    }
    if (!with_magnitudes)
        return splat(0);

    // u goes with the square of the input level, so it must be scaled before squaring.
    const floats scale = Div(splat(1), peak);
    floats energy[K];
    floats total = splat(FLT_MIN);
    for (int k = 0; k < K; ++k) {
        const complexes scaled{ Mul(v[k].re, scale), Mul(v[k].im, scale) };
        energy[k] = dot_add(scaled, scaled, splat(0));
        total = Add(total, energy[k]);
    }
    const floats share = Div(splat(1), total);
    const auto finite = Lt(total, splat(FLT_MAX));
    for (int k = 0; k < K; ++k)
        store(IfThenElseZero(finite, Sqrt(Mul(energy[k], share))), polar[2 * k + 1]);
    return IfThenElseZero(finite, Mul(peak, Sqrt(total)));
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
