// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/check.h"

#include <algorithm>
#include <cctype>
#include <cstdint>
#include <fmt/ranges.h>
#include <gnuradio/gpsk/simd.h>
#include <string>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "support/simd.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

namespace gr::gpsk::HWY_NAMESPACE {

int64_t dispatched_target() { return HWY_TARGET; }

} // namespace gr::gpsk::HWY_NAMESPACE

#if HWY_ONCE
namespace gr::gpsk {
namespace {

std::string name_of(int64_t target)
{
    if (target == HWY_AVX3)
        return "AVX-512";
    return target == HWY_SCALAR || target == HWY_EMU128 ? "scalar"
                                                        : hwy::TargetName(target);
}

//! Upper case without punctuation, so that avx512 finds AVX-512.
std::string folded(const std::string& name)
{
    std::string result;
    for (const unsigned char c : name)
        if (std::isalnum(c))
            result += static_cast<char>(std::toupper(c));
    return result;
}

//! Read once: in Highway 1.0, asking for the list also resets the choice to the best.
const std::vector<int64_t>& available()
{
    constexpr bool only_one = (HWY_TARGETS & (HWY_TARGETS - 1)) == 0;
    static const auto targets = only_one ? std::vector<int64_t>{ HWY_TARGETS }
                                         : hwy::SupportedAndGeneratedTargets();
    return targets;
}

} // namespace

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (const int64_t target : available())
        names.push_back(name_of(target));
    return names;
}

HWY_EXPORT(dispatched_target);

std::string simd_target() { return name_of(HWY_DYNAMIC_DISPATCH(dispatched_target)()); }

void set_simd_target(const std::string& name)
{
    for (const int64_t target : available())
        if (folded(name_of(target)) == folded(name)) {
            hwy::GetChosenTarget().Update(target);
            return;
        }
    refuse("SIMD target is {}: this CPU has {}", name, fmt::join(simd_targets(), ", "));
}

} // namespace gr::gpsk
#endif
