// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/mixing.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "channel/mixing.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

void interpolate_cubic(
    const_rows knots, int row_count, float start, float step, int count, rows out)
{
    for (int i = 0; i < count; i += lanes) {
        const floats t = MulAdd(Iota(float_tag(), i), splat(step), splat(start));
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

void mix_links(const_rows sent,
               int tx_antennas,
               const_rows gains,
               int gain_step,
               const_rows noise,
               float level,
               int count,
               sample* out)
{
    for (int i = 0; i < count; i += lanes) {
        const complexes w = load(noise, 0, i);
        complexes sum{ Mul(w.re, splat(level)), Mul(w.im, splat(level)) };
        for (int m = 0; m < tx_antennas; ++m)
            sum = multiply_add(load(sent, m, i), load(gains, m * gain_step, i), sum);
        store_first(sum, count - i, out + i);
    }
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(interpolate_cubic);
HWY_EXPORT(mix_links);

void interpolate_cubic(
    const_rows knots, int row_count, float start, float step, int count, rows out)
{
    HWY_DYNAMIC_DISPATCH(interpolate_cubic)(knots, row_count, start, step, count, out);
}

void mix_links(const_rows sent,
               int tx_antennas,
               const_rows gains,
               int gain_step,
               const_rows noise,
               float level,
               int count,
               sample* out)
{
    HWY_DYNAMIC_DISPATCH(mix_links)
    (sent, tx_antennas, gains, gain_step, noise, level, count, out);
}

} // namespace gr::gpsk
#endif
