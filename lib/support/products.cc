// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/products.h"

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

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(add_products);
HWY_EXPORT(add_conjugate_product);

void add_products(
    const_rows a, int a_step, const_rows b, int terms, int count, rows sum, int b_step)
{
    HWY_DYNAMIC_DISPATCH(add_products)(a, a_step, b, terms, count, sum, b_step);
}

void add_conjugate_product(const_rows a, const_rows b, int count, rows sum)
{
    HWY_DYNAMIC_DISPATCH(add_conjugate_product)(a, b, count, sum);
}

} // namespace gr::gpsk
#endif
