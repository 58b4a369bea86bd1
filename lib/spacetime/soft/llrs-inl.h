// SPDX-License-Identifier: GPL-3.0-or-later
// The steps that the factor methods share.

#if defined(GPSK_LLRS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef GPSK_LLRS_INL_H
#undef GPSK_LLRS_INL_H
#else
#define GPSK_LLRS_INL_H
#endif

#include "code/layer_set.h"
#include "spacetime/soft/factor_methods.h"
#include "support/vectors-inl.h"

#include <cmath>

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

//! The best metric so far for each value of each bit, least significant first.
class best_metrics
{
public:
    explicit best_metrics(int bits) : d_bits(bits)
    {
        for (int bit = 0; bit < bits; ++bit)
            d_of[bit][0] = d_of[bit][1] = splat(-HUGE_VALF);
    }
    HWY_INLINE void offer(int bit, int value, floats metric)
    {
        d_of[bit][value] = Max(d_of[bit][value], metric);
    }
    HWY_INLINE void write_llrs(floats scale, rows out) const
    {
        for (int bit = 0; bit < d_bits; ++bit) {
            const floats llr = Mul(Sub(d_of[bit][1], d_of[bit][0]), scale);
            store(IfThenElseZero(Lt(Abs(llr), splat(HUGE_VALF)), llr),
                  out[d_bits - 1 - bit]);
        }
    }

private:
    int d_bits;
    floats d_of[floor_log2(max_code_size)][2];
};

//! A part of a statistic, or 0 if it is too large to work with, or no number.
HWY_INLINE floats load_usable(const float* from)
{
    const floats value = load(from);
    return IfThenElseZero(Lt(Abs(value), splat(1e18F)), value);
}

HWY_INLINE floats weight_of(floats log_weight)
{
    return rough_exp(Max(log_weight, splat(least_log_weight)));
}

//! From the posterior weights of a bit's two values.
HWY_INLINE floats extrinsic_llr(floats zero, floats one, floats prior, floats limit)
{
    const floats least = splat(1e-30F); // for a value that no point in a list has
    return within(Sub(quick_log(Div(Add(one, least), Add(zero, least))), prior), limit);
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
