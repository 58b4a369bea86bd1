// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/mixing.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "channel/mixing.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

void interpolate_cubic(
    const_rows knots, int row_count, float start, float step, int count, rows out)
{
    for (int i = 0; i < count; i += lanes) {
        const floats t =
            MulAdd(ConvertTo(float_tag(), counting_from(i)), splat(step), splat(start));
        // Lagrange's weights for knots at -1, 0, 1 and 2.
        const floats inner = Mul(t, Sub(t, splat(1)));
        const floats outer = Sub(inner, splat(2)); // (t + 1)(t - 2)
        const floats w0 = Mul(inner, MulAdd(t, splat(-1.0F / 6), splat(1.0F / 3)));
        const floats w1 = Mul(outer, MulSub(t, splat(0.5F), splat(0.5F)));
        const floats w2 = Mul(outer, Mul(t, splat(-0.5F)));
        const floats w3 = Mul(inner, MulAdd(t, splat(1.0F / 6), splat(1.0F / 6)));
        for (int r = 0; r < row_count; ++r) {
            const float* k = knots[r];
            const floats early = MulAdd(w1, splat(k[1]), Mul(w0, splat(k[0])));
            store(MulAdd(w3, splat(k[3]), MulAdd(w2, splat(k[2]), early)), out[r] + i);
        }
    }
}

void weigh_rows(
    const_rows from, const float* weights, int row_count, int count, float* out)
{
    for (int i = 0; i < count; i += lanes) {
        floats sum = Mul(load(from[0] + i), splat(weights[0]));
        for (int r = 1; r < row_count; ++r)
            sum = MulAdd(load(from[r] + i), splat(weights[r]), sum);
        store(sum, out + i);
    }
}

void phasors_of(const float* turns, int count, rows out)
{
    for (int i = 0; i < count; i += lanes) {
        const floats angle = Mul(load(turns + i), splat(static_cast<float>(two_pi)));
        store({ hn::Cos(float_tag(), angle), hn::Sin(float_tag(), angle) }, out, 0, i);
    }
}

void add_scaled(const_rows a, sample gain, int count, rows sum)
{
    const complexes factor{ splat(gain.real()), splat(gain.imag()) };
    for (int i = 0; i < count; i += lanes)
        store(multiply_add(load(a, 0, i), factor, load(sum, 0, i)), sum, 0, i);
}

void write_turned(const_rows from, const const_rows* phasors, int count, sample* out)
{
    for (int i = 0; i < count; i += lanes) {
        const complexes value = load(from, 0, i);
        store_first(phasors ? multiply_add(value, load(*phasors, 0, i), complex_zeros())
                            : value,
                    count - i,
                    out + i);
    }
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(interpolate_cubic);
HWY_EXPORT(weigh_rows);
HWY_EXPORT(phasors_of);
HWY_EXPORT(add_scaled);
HWY_EXPORT(write_turned);

void interpolate_cubic(
    const_rows knots, int row_count, float start, float step, int count, rows out)
{
    HWY_DYNAMIC_DISPATCH(interpolate_cubic)(knots, row_count, start, step, count, out);
}

void weigh_rows(
    const_rows from, const float* weights, int row_count, int count, float* out)
{
    HWY_DYNAMIC_DISPATCH(weigh_rows)(from, weights, row_count, count, out);
}

void phasors_of(const float* turns, int count, rows out)
{
    HWY_DYNAMIC_DISPATCH(phasors_of)(turns, count, out);
}

void add_scaled(const_rows a, sample gain, int count, rows sum)
{
    HWY_DYNAMIC_DISPATCH(add_scaled)(a, gain, count, sum);
}

void write_turned(const_rows from, const const_rows* phasors, int count, sample* out)
{
    HWY_DYNAMIC_DISPATCH(write_turned)(from, phasors, count, out);
}

} // namespace gr::gpsk
#endif
