// SPDX-License-Identifier: GPL-3.0-or-later

// Angles and magnitudes of decision statistics, for the searches.
#if defined(GPSK_POLAR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef GPSK_POLAR_INL_H
#undef GPSK_POLAR_INL_H
#else
#define GPSK_POLAR_INL_H
#endif

#include "support/vectors-inl.h"


#include <cfloat>

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

//! 2 - 2 cos(2 pi t) for |t| <= 1/2, to float precision also for tiny t. The coefficients
//! are a Chebyshev fit of that over t^2, in t^2.
HWY_INLINE floats chord_squared_of_turns(floats t)
{
    const floats y = Mul(t, t);
    return Mul(y,
               polynomial(y,
                          { -13.42443461F,
                            52.19918477F,
                            -120.4055982F,
                            170.90876164F,
                            -129.87868394F,
                            39.47841724F }));
}

//! A ring of this order or more rounds an angle by at most pi / 8.
constexpr float least_fine_order = 8;

//! 2 - 2 cos x for |x| <= pi / 8, where three terms of its series are within 3e-8.
HWY_INLINE floats short_chord_squared(floats x)
{
    const floats y = Mul(x, x);
    return Mul(y, MulAdd(y, MulAdd(y, splat(1.0F / 360), splat(-1.0F / 12)), splat(1)));
}

//! arg(v) in turns, from -1/2 to 1/2. It is finite for any v.
HWY_INLINE floats angle_in_turns(complexes v)
{
    const floats x = Abs(v.re);
    const floats y = Abs(v.im);
    const floats ratio = Div(Min(x, y), Max(x, y));
    const floats slope = IfThenElseZero(Eq(ratio, ratio), ratio);
    // A Chebyshev fit of atan(s) / (2 pi s) in s^2, which is within 1e-8 turns.
    const floats octant = Mul(slope,
                              polynomial(Mul(slope, slope),
                                         { -7.257134342e-04F,
                                           3.784787085e-03F,
                                           -9.363046015e-03F,
                                           1.570678721e-02F,
                                           -2.228692853e-02F,
                                           3.177840674e-02F,
                                           -5.304922746e-02F,
                                           1.591549243e-01F }));
    const floats turns = IfThenElse(Gt(y, x), Sub(splat(0.25F), octant), octant);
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
