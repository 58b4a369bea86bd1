// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/products.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "support/products.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

void add_products(
    const_rows a, int a_step, const_rows b, int terms, int count, rows sum, int b_step)
{
    for (int i = 0; i < count; i += lanes) {
        complexes total = load(sum, 0, i);
        for (int k = 0; k < terms; ++k)
            total = multiply_add(load(a, k * a_step, i), load(b, k * b_step, i), total);
        store(total, sum, 0, i);
    }
}

void add_conjugate_product(const_rows a, const_rows b, int count, rows sum)
{
    for (int i = 0; i < count; i += lanes)
        store(conjugate_multiply_add(load(a, 0, i), load(b, 0, i), load(sum, 0, i)),
              sum,
              0,
              i);
}

HWY_INLINE complexes load_first(const sample* from, int count)
{
    sample all[lanes];
    if (HWY_UNLIKELY(count < lanes)) {
        std::copy_n(from, count, all);
        from = all;
    }
    complexes v;
    LoadInterleaved2(float_tag(), reinterpret_cast<const float*>(from), v.re, v.im);
    return v;
}

void add_conjugate(const sample* wave, sample gain, int count, sample* sum)
{
    const complexes by{ splat(gain.real()), splat(gain.imag()) };
    const auto add = [&](int at, int run) HWY_ATTR {
        store_first(conjugate_multiply_add(
                        load_first(wave + at, run), by, load_first(sum + at, run)),
                    run,
                    sum + at);
    };
    int done = 0;
    for (; done + lanes <= count; done += lanes)
        add(done, lanes);
    if (done < count)
        add(done, count - done);
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(add_products);
HWY_EXPORT(add_conjugate_product);
HWY_EXPORT(add_conjugate);

void add_products(
    const_rows a, int a_step, const_rows b, int terms, int count, rows sum, int b_step)
{
    HWY_DYNAMIC_DISPATCH(add_products)(a, a_step, b, terms, count, sum, b_step);
}

void add_conjugate_product(const_rows a, const_rows b, int count, rows sum)
{
    HWY_DYNAMIC_DISPATCH(add_conjugate_product)(a, b, count, sum);
}

void add_conjugate(const sample* wave, sample gain, int count, sample* sum)
{
    HWY_DYNAMIC_DISPATCH(add_conjugate)(wave, gain, count, sum);
}

} // namespace gr::gpsk
#endif
