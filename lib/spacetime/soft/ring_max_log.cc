// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/soft/ring_max_log.h"

#include "spacetime/soft/ring_families.h"

#include <algorithm>
#include <cmath>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spacetime/soft/ring_max_log.cc"
#include <hwy/foreach_target.h>

#include "spacetime/detect/polar-inl.h"
#include "spacetime/soft/llrs-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

//! What a family's bits share. The metric is minus the squared distance to u / |u|, as in
//! layer_search.
template <int K>
struct family_fit {
    floats place[K];   // in steps round the ring
    floats nearest[K]; // the squared chord to the nearest step
    floats metrics[ring_max_log::layer_family::most_members];
    floats weights[ring_max_log::layer_family::most_members][K]; // of the chords
    floats top;
    int members;
};

//! Offers the best point, and for each bit the best with its other value. A CPU needs
//! several bits in turn to stay busy.
template <int count, int K>
HWY_INLINE void offer_bits(const ring_max_log::layer_family::ring_bit* bits,
                           const family_fit<K>& fit,
                           best_metrics& best)
{
    floats phases[count]; // positive on the ones
    floats chords[count];
    for (int i = 0; i < count; ++i) {
        const floats cycles = MulAdd(fit.place[bits[i].ring],
                                     splat(bits[i].cycles_per_step),
                                     splat(bits[i].first_cycles));
        phases[i] = Sub(cycles, Round(cycles));
        const floats to_change = Min(Abs(phases[i]), Sub(splat(0.5F), Abs(phases[i])));
        chords[i] =
            MulAdd(to_change, splat(bits[i].turns_per_cycle), splat(bits[i].half_step));
    }
    to_chords_squared(chords);
    floats others[count];
    for (int i = 0; i < count; ++i) {
        chords[i] = Sub(chords[i], fit.nearest[bits[i].ring]);
        others[i] = splat(-HUGE_VALF);
    }
    for (int m = 0; m < fit.members; ++m)
        for (int i = 0; i < count; ++i)
            others[i] =
                Max(others[i],
                    NegMulAdd(fit.weights[m][bits[i].ring], chords[i], fit.metrics[m]));
    for (int i = 0; i < count; ++i) {
        const auto is_one = Gt(phases[i], splat(0));
        best.offer(bits[i].bit, 0, IfThenElse(is_one, others[i], fit.top));
        best.offer(bits[i].bit, 1, IfThenElse(is_one, fit.top, others[i]));
    }
}

template <int K>
HWY_INLINE void offer_family(const ring_max_log::layer_family& family,
                             int bits,
                             const_rows polar,
                             best_metrics& best)
{
    family_fit<K> fit;
    for (int k = 0; k < K; ++k) {
        const ring& r = family.rings[k];
        const floats turns =
            Sub(load(polar[2 * k]), splat(static_cast<float>(r.offset / two_pi)));
        fit.place[k] = Mul(turns, splat(static_cast<float>(r.order)));
        fit.nearest[k] =
            Mul(Sub(fit.place[k], Round(fit.place[k])), splat(1.0F / r.order));
    }
    to_chords_squared(fit.nearest);
    const auto ring_bits = static_cast<int>(family.ring_bits.size());
    fit.members = static_cast<int>(family.members.size());
    fit.top = splat(-HUGE_VALF);
    for (int m = 0; m < fit.members; ++m) {
        floats metric = splat(0);
        for (int k = 0; k < K; ++k) {
            const floats radius = splat(family.members[m].radii[k]);
            const floats gap = Sub(radius, load(polar[2 * k + 1]));
            fit.weights[m][k] = Mul(radius, load(polar[2 * k + 1]));
            metric =
                NegMulAdd(gap, gap, NegMulAdd(fit.weights[m][k], fit.nearest[k], metric));
        }
        for (int bit = ring_bits; bit < bits; ++bit)
            best.offer(bit, family.members[m].first_label >> bit & 1, metric);
        fit.top = Max(fit.top, fit.metrics[m] = metric);
    }
    int done = 0;
    for (; done + 3 <= ring_bits; done += 3)
        offer_bits<3>(&family.ring_bits[done], fit, best);
    for (; done < ring_bits; ++done)
        offer_bits<1>(&family.ring_bits[done], fit, best);
}

template <int K>
void ring_llrs_of_vector(const ring_max_log& t, const_rows u, float scale, rows out)
{
    float space[2 * K * lanes];
    const rows polar{ space, lanes };
    write_angles<K>(u, polar);
    const floats length = write_magnitudes<K>(u, polar);
    best_metrics best(t.bits);
    for (const ring_max_log::layer_family& family : t.families)
        offer_family<K>(family, t.bits, polar, best);
    best.write_llrs(Mul(length, splat(scale * t.length / 2)), out);
}

void ring_llrs(const ring_max_log& t, const_rows u, int count, float scale, rows out)
{
    for (int i = 0; i < count; i += lanes)
        if (t.coordinates == 2)
            ring_llrs_of_vector<2>(t, u.from(0, i), scale, out.from(0, i));
        else
            ring_llrs_of_vector<4>(t, u.from(0, i), scale, out.from(0, i));
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {
namespace {

std::vector<ring_max_log::layer_family::ring_bit> bits_of(const layer& rings,
                                                          const labelling& labels)
{
    std::vector<ring_max_log::layer_family::ring_bit> bits;
    for (int k = static_cast<int>(rings.size()) - 1; k >= 0; --k) {
        const auto order = static_cast<float>(rings[k].order);
        const int count = floor_log2(rings[k].order);
        for (int i = 0; i < count; ++i) {
            const auto first_one = static_cast<float>(1 << i); // as a digit
            const float period = std::min(4 * first_one, order);
            bits.push_back({ k,
                             place_of_ring_bit(labels, rings, k, i),
                             1 / period,
                             (0.5F - first_one) / period,
                             period / order,
                             0.5F / order });
        }
    }
    return bits;
}

} // namespace

HWY_EXPORT(ring_llrs);

ring_max_log::ring_max_log(const factor& f, double length)
    : bits(floor_log2(f.labels.count())),
      coordinates(f.points.coordinates()),
      length(static_cast<float>(length))
{
    for (const std::vector<int>& numbers :
         ring_families(f.points, layer_family::most_members)) {
        const layer& first = f.points.layers()[numbers[0]];
        layer_family& family =
            families.emplace_back(layer_family{ first, bits_of(first, f.labels), {} });
        for (const int l : numbers) {
            family.members.push_back({ {}, f.labels.label(f.points.first_index(l)) });
            for (int k = 0; k < coordinates; ++k)
                family.members.back().radii[k] =
                    static_cast<float>(f.points.layers()[l][k].radius);
        }
    }
}

void ring_max_log::llrs(const_rows u, int count, float scale, rows out) const
{
    HWY_DYNAMIC_DISPATCH(ring_llrs)(*this, u, count, scale, out);
}

} // namespace gr::gpsk
#endif
