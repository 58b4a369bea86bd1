// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/sample_scan.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "frontend/sample_scan.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

// Magnitudes are in the order of their bits, and NaN comes last.
bool any_unusable(const sample* samples, int count)
{
    constexpr float limit = 0x1p56F;
    const auto* const values = reinterpret_cast<const float*>(samples);
    const ints limit_bits = BitCast(int_tag(), splat(limit));
    ints largest = limit_bits;
    int i = 0;
    for (; i + lanes <= 2 * count; i += lanes) {
        // This pass meets the samples first, and the CPU does not look past a page.
        __builtin_prefetch(values + i + 2 * count);
        largest = Max(largest, BitCast(int_tag(), Abs(load(values + i))));
    }
    return !AllTrue(int_tag(), Eq(largest, limit_bits)) ||
           !std::all_of(values + i, values + 2 * count, [](float value) {
               return std::abs(value) <= limit;
           });
}

void chunk_energies(const sample* samples, int length, int count, float* energies)
{
    const hn::CappedTag<float, 8> tag;
    const auto* values = reinterpret_cast<const float*>(samples);
    for (int chunk = 0; chunk < count; ++chunk) {
        auto sum = Zero(tag);
        for (const float* const end = values + 2 * length; values < end;
             values += MaxLanes(tag))
            sum = MulAdd(LoadU(tag, values), LoadU(tag, values), sum);
        energies[chunk] = GetLane(SumOfLanes(tag, sum));
    }
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(any_unusable);
HWY_EXPORT(chunk_energies);

bool any_unusable(const sample* samples, int count)
{
    return HWY_DYNAMIC_DISPATCH(any_unusable)(samples, count);
}

void chunk_energies(const sample* samples, int length, int count, float* energies)
{
    HWY_DYNAMIC_DISPATCH(chunk_energies)(samples, length, count, energies);
}

} // namespace gr::gpsk
#endif
