// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/soft/app_detector.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spacetime/soft/app_detector.cc"
#include <hwy/foreach_target.h>

#include "support/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

void extrinsic_llrs(const const_rows& sums,
                    const const_rows& priors,
                    int bits,
                    int count,
                    const rows& out)
{
    const floats least = splat(1e-30F); // for a value that no point in a list has
    for (int i = 0; i < count; i += lanes)
        for (int r = 0; r < bits; ++r) {
            const floats odds = Div(Add(load(sums[2 * r + 1] + i), least),
                                    Add(load(sums[2 * r] + i), least));
            const floats llr = Sub(quick_log(odds), load(priors[r] + i));
            store(within(llr, load(sums[2 * bits] + i)), out[r] + i);
        }
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {

HWY_EXPORT(extrinsic_llrs);

bool app_detector::suits(const code& c)
{
    return std::all_of(c.factors.begin(), c.factors.end(), [](const factor& f) {
        return is_power_of_two(f.labels.count()) &&
               f.labels.count() <= 1 << most_posterior_bits;
    });
}

int app_detector::lists_for(const code& c)
{
    return static_cast<int>(
        std::count_if(c.factors.begin(), c.factors.end(), [](const factor& f) {
            return !ring_sums::suits(f);
        }));
}

app_detector::app_detector(const code& c) : d_bits(floor_log2(c.label_count()))
{
    int bit = 0;
    int axis = 0;
    for (const factor& f : c.factors) {
        const int bits = floor_log2(f.labels.count());
        if (ring_sums::suits(f))
            d_parts.push_back({ bit, bits, axis, ring_sums(f, c.factor_scale()) });
        else
            d_parts.push_back({ bit, bits, axis, list_sums(f, c.factor_scale()) });
        bit += bits;
        axis += 2 * f.points.coordinates();
    }
}

template <typename Visit>
void app_detector::for_each_batch(int count, shortlist* lists, Visit visit) const
{
    for (const part& p : d_parts)
        for (int first = 0; first < count; first += batch_size) {
            const int run = std::min(batch_size, count - first);
            if (auto* const rings = std::get_if<ring_sums>(&p.sums)) {
                visit(p, first, run, *rings);
                continue;
            }
            visit(p, first, run, std::get<list_sums>(p.sums), lists);
            if (lists != nullptr)
                lists += run;
        }
}

void app_detector::mean(
    const_rows u, const_rows priors, int count, rows out, shortlist* lists) const
{
    for_each_batch(
        count, lists, [&](const part& p, int first, int run, auto& sums, auto... own) {
            sums.mean(u.from(p.first_axis, first),
                      priors.from(p.first_bit, first),
                      run,
                      out.from(p.first_axis, first),
                      own...);
        });
}

void app_detector::extrinsic(
    const_rows u, const_rows priors, int count, rows out, shortlist* lists) const
{
    for_each_batch(
        count, lists, [&](const part& p, int first, int run, auto& sums, auto... own) {
            batch_rows<bit_sum_rows(most_posterior_bits)> space;
            const const_rows before = priors.from(p.first_bit, first);
            sums.bit_sums(
                u.from(p.first_axis, first), before, run, rows_of(space), own...);
            HWY_DYNAMIC_DISPATCH(extrinsic_llrs)
            (rows_of(space), before, p.bits, run, out.from(p.first_bit, first));
        });
}

} // namespace gr::gpsk
#endif
