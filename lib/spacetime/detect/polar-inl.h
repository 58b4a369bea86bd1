// SPDX-License-Identifier: GPL-3.0-or-later

#include <cmath>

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

//! Replaces each t by 2 - 2 cos(2 pi t), for |t| <= 1/2, to float precision also for tiny
//! t. The coefficients are a Chebyshev fit of that over t^2, in t^2.
template <size_t count>
HWY_INLINE void to_chords_squared(floats (&turns)[count])
{
    floats ratios[count];
#pragma GCC unroll 4
    for (size_t i = 0; i < count; ++i)
        ratios[i] = turns[i] = Mul(turns[i], turns[i]);
    to_polynomials(ratios,
                   { -13.42443461F,
                     52.19918477F,
                     -120.4055982F,
                     170.90876164F,
                     -129.87868394F,
                     39.47841724F });
#pragma GCC unroll 4
    for (size_t i = 0; i < count; ++i)
        turns[i] = Mul(turns[i], ratios[i]);
}

HWY_INLINE floats chord_squared_of_turns(floats t)
{
    floats one[] = { t };
    to_chords_squared(one);
    return one[0];
}

//! A ring of this order or more rounds an angle by at most pi / 8.
constexpr float least_fine_order = 8;

//! 2 - 2 cos x for |x| <= pi / 8, where three terms of its series are within 3e-8.
HWY_INLINE floats short_chord_squared(floats x)
{
    const floats y = Mul(x, x);
    return Mul(y, MulAdd(y, MulAdd(y, splat(1.0F / 360), splat(-1.0F / 12)), splat(1)));
}

//! Writes, for one vector of statistics, each coordinate's angle to row 2k, in turns from
//! -1/2 to 1/2. It is finite for any u.
template <int K>
HWY_INLINE void write_angles(const_rows u, rows polar)
{
    complexes v[K];
    floats slopes[K];
    floats ratios[K];
#pragma GCC unroll 4
    for (int k = 0; k < K; ++k) {
        v[k] = load(u, k, 0);
        const floats x = Abs(v[k].re);
        const floats y = Abs(v[k].im);
        const floats slope = Div(Min(x, y), Max(x, y));
        slopes[k] = IfThenElseZero(Eq(slope, slope), slope);
        ratios[k] = Mul(slopes[k], slopes[k]);
    }
    // A Chebyshev fit of atan(s) / (2 pi s) in s^2, which is within 1e-8 turns.
    to_polynomials(ratios,
                   { -7.257134342e-04F,
                     3.784787085e-03F,
                     -9.363046015e-03F,
                     1.570678721e-02F,
                     -2.228692853e-02F,
                     3.177840674e-02F,
                     -5.304922746e-02F,
                     1.591549243e-01F });
#pragma GCC unroll 4
    for (int k = 0; k < K; ++k) {
        const floats octant = Mul(slopes[k], ratios[k]);
        const floats quadrant =
            IfThenElse(Gt(Abs(v[k].im), Abs(v[k].re)), Sub(splat(0.25F), octant), octant);
        const floats half =
            IfThenElse(Lt(v[k].re, splat(0)), Sub(splat(0.5F), quadrant), quadrant);
        store(CopySignToAbs(half, v[k].im), polar[2 * k]);
    }
}

//! Writes each coordinate's magnitude in u / |u| to row 2k + 1, and returns |u|. All are
//! 0 if that is not finite.
template <int K>
HWY_INLINE floats write_magnitudes(const_rows u, rows polar)
{
    complexes v[K];
    floats peak = splat(FLT_MIN);
    for (int k = 0; k < K; ++k) {
        v[k] = load(u, k, 0);
        peak = Max(peak, Max(Abs(v[k].re), Abs(v[k].im)));
    }
    // u goes with the square of the input level, so it must be scaled before squaring.
    // Turning the exponent of 2^e over gives 2^(1 - e), with no division.
    const ints exponent_bits = BitCast(int_tag(), splat(HUGE_VALF));
    const ints exponent = And(BitCast(int_tag(), peak), exponent_bits);
    const floats scale = BitCast(float_tag(), Sub(exponent_bits, exponent));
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
    return IfThenElseZero(
        finite, Mul(BitCast(float_tag(), exponent), Mul(splat(0.5F), Sqrt(total))));
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
