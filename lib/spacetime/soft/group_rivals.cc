// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/soft/group_rivals.h"

#include <algorithm>
#include <cmath>
#include <complex>

#ifndef GPSK_GROUP_DIGIT
#define GPSK_GROUP_DIGIT
namespace gr::gpsk {

//! One codeword of the best group.
struct group_digit {
    const_rows u;
    float metric;    // Re <z, u>
    uint64_t weight; // in the group's number
    uint64_t others; // that number, with this digit 0
};

} // namespace gr::gpsk
#endif

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spacetime/soft/group_rivals.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

//! Calls `offer` with each label that loses less than `limit`, and its loss.
template <int axes, typename Offer>
HWY_INLINE void for_each_rival(
    const_rows points, int size, const group_digit& digit, float limit, Offer offer)
{
    floats u[axes];
    for (int a = 0; a < axes; ++a)
        u[a] = splat(*digit.u[a]);
    const floats best = splat(digit.metric);
    for (int first = 0; first < size; first += lanes) {
        floats loss = best;
        for (int a = 0; a < axes; ++a)
            loss = NegMulAdd(load(points[a] + first), u[a], loss);
        if (HWY_LIKELY(AllFalse(float_tag(), Lt(loss, splat(limit)))))
            continue;
        float losses[lanes];
        store(ZeroIfNegative(loss), losses);
        for (int i = 0; i < std::min(lanes, size - first); ++i)
            if (losses[i] < limit)
                offer(first + i, losses[i]);
    }
}

//! Lowers the margins of the `open` bits to the losses of the rivals that lose less than
//! `limit`. Returns the bits that those change.
uint64_t try_rivals(const_rows points,
                    int axes,
                    int size,
                    const group_digit& digit,
                    uint64_t best,
                    uint64_t open,
                    float limit,
                    float* margins)
{
    uint64_t changed = 0;
    const auto offer = [&](int label, float loss) {
        uint64_t bits = ((digit.others + label * digit.weight) ^ best) & open;
        changed |= bits;
        for (; bits != 0; bits &= bits - 1) {
            float& margin = margins[__builtin_ctzll(bits)];
            margin = std::min(margin, loss);
        }
    };
    if (axes == 4)
        for_each_rival<4>(points, size, digit, limit, offer);
    else
        for_each_rival<8>(points, size, digit, limit, offer);
    return changed;
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {
namespace {

//! 1 - cos t, for the angle t within which a code has about 20 points. That cap is
//! 0.21 t^3 of the sphere in four dimensions, and 0.15 t^7 in eight.
float near_loss_of(const code& c)
{
    const double share = 20.0 / c.size();
    const double angle =
        c.coordinates() == 2 ? std::cbrt(share / 0.21) : std::pow(share / 0.15, 1.0 / 7);
    return static_cast<float>(angle * angle / 2);
}

} // namespace

HWY_EXPORT(try_rivals);

group_rivals::group_rivals(const std::shared_ptr<const code>& c, bool seeks_far)
    : d_code(c),
      d_groups(c),
      d_detector(*c),
      d_points(2 * c->coordinates(), c->size()),
      d_near(near_loss_of(*c)),
      d_seeks_far(seeks_far)
{
    std::complex<double> z[max_coordinates];
    for (int label = 0; label < c->size(); ++label) {
        c->point(c->index_of_label(label), z);
        for (int a = 0; a < 2 * c->coordinates(); ++a)
            d_points.row(a)[label] = static_cast<float>(reinterpret_cast<double*>(z)[a]);
    }
}

int group_rivals::llrs_of_group(
    const_rows u, const int32_t* indices, int count, float scale, float* out) const
{
    const int size = d_code->size();
    const int axes = 2 * d_code->coordinates();
    const int bits = d_groups.bits_in(count);
    group_digit digits[grouping::max_length];
    uint64_t best = 0;
    uint64_t weight = 1;
    float metric = 0;
    for (int i = count - 1; i >= 0; --i, weight *= size) {
        const int label = d_code->label(indices[i]);
        digits[i] = { u.from(0, i), 0, weight, -(label * weight) };
        for (int a = 0; a < axes; ++a)
            digits[i].metric += u[a][i] * d_points.row(a)[label];
        best += label * weight;
        metric += digits[i].metric;
    }
    for (int i = 0; i < count; ++i)
        digits[i].others += best;
    if (!std::isnormal(metric)) {
        std::fill_n(out, bits, 0);
        return bits;
    }

    // The few near rivals settle most bits, which leaves little work for the many others.
    float margins[64];
    std::fill_n(margins, bits, HUGE_VALF);
    uint64_t open = (uint64_t{ 1 } << bits) - 1;
    const auto try_within = [&](float limit) {
        uint64_t changed = 0;
        for (int i = 0; i < count; ++i)
            changed |= HWY_DYNAMIC_DISPATCH(try_rivals)(
                rows_of(d_points), axes, size, digits[i], best, open, limit, margins);
        open &= ~changed;
    };
    const float near = d_near * metric / static_cast<float>(count);
    try_within(near);
    for (const float limit : { 8 * near, HUGE_VALF })
        if (d_seeks_far && open != 0)
            try_within(limit);

    // If no rival at all changes a bit, it takes several wrong codewords to do so.
    const float unchallenged = d_seeks_far ? metric : near;
    for (int bit = 0; bit < bits; ++bit) {
        const float sureness =
            scale * ((open >> bit & 1) != 0 ? unchallenged : margins[bit]);
        const float llr = (best >> bit & 1) != 0 ? sureness : -sureness;
        out[bits - 1 - bit] = std::isfinite(llr) ? llr : 0;
    }
    return bits;
}

int group_rivals::llrs(const_rows u, int count, float scale, float* out) const
{
    int32_t indices[batch_size];
    d_detector.decide(u, count, indices);
    int written = 0;
    for (int i = 0; i < count; i += d_groups.length())
        written += llrs_of_group(u.from(0, i),
                                 indices + i,
                                 std::min(d_groups.length(), count - i),
                                 scale,
                                 out + written);
    return written;
}

} // namespace gr::gpsk
#endif
