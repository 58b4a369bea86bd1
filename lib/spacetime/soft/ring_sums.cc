// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/soft/ring_sums.h"

#include "spacetime/soft/ring_families.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spacetime/soft/ring_sums.cc"
#include <hwy/foreach_target.h>

#include "spacetime/detect/polar-inl.h"
#include "spacetime/soft/llrs-inl.h"
#include "spacetime/soft/ring_window-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::gpsk::HWY_NAMESPACE {

//! The sums for one vector of codewords, on K complex coordinates.
template <int K, bool of_bits>
class layer_sums
{
public:
    //! The first `count` lanes hold codewords.
    HWY_INLINE void start(const ring_sums& t, const_rows u, const_rows priors, int count)
    {
        d_tables = &t;
        look_at(u, count);
        for (int r = 0; r < t.bits; ++r)
            d_priors[r] = Mul(load(priors[r]), splat(per_nat));
        d_nodes[0] = splat(0);
        floats* children = d_nodes + 1;
        for (const ring_sums::fork& f : t.forks) {
            *children++ = d_nodes[f.node];
            *children++ = Add(d_nodes[f.node], d_priors[f.row]);
        }
        d_top = splat(-HUGE_VALF);
    }

    HWY_INLINE void add_ring(size_t family, int k)
    {
        const ring_sums::family& layers = d_tables->families[family];
        const ring_sums::shared_ring& r = layers.rings[k];
        family_sums& sums = d_families[family];
        d_radii[k] = splat(r.least_radius);
        if (layers.members.size() > 1)
            d_radii[k] = Min(Max(Mul(d_views[k].magnitude, d_per_length), d_radii[k]),
                             splat(r.most_radius));
        sum_ring<of_bits>({ r, d_views[k], d_radii[k], d_priors, sums.bit_sums },
                          sums.rings[k]);
    }

    //! After a family's rings: adds each of its layers' log-weights to its prior.
    HWY_INLINE void add_layers(size_t family)
    {
        const std::vector<ring_sums::member>& members =
            d_tables->families[family].members;
        const bool is_shared = members.size() > 1;
        floats peak = splat(0);
        for (int k = 0; k < K; ++k) {
            peak = Add(peak, d_families[family].rings[k].peak);
            if (is_shared)
                peak = NegMulAdd(d_radii[k], d_views[k].magnitude, peak);
        }
        floats top = d_top;
        for (const ring_sums::member& m : members) {
            floats metric = Add(peak, d_nodes[m.node]);
            for (int k = 0; k < K && is_shared; ++k)
                metric = MulAdd(splat(m.radii[k]), d_views[k].magnitude, metric);
            d_nodes[m.node] = metric;
            top = Max(top, metric);
        }
        d_top = top;
    }

    HWY_INLINE void write_mean(rows out)
    {
        const coarse_weights<of_bits> weigh(d_top);
        floats total = splat(0);
        complexes mean[K];
        std::fill_n(mean, K, complex_zeros());
        for (size_t f = 0; f < d_tables->families.size(); ++f) {
            const family_sums& sums = d_families[f];
            floats weights = splat(0);
            floats radii[K];
            std::fill_n(radii, K, splat(0));
            for (const ring_sums::member& m : d_tables->families[f].members) {
                const floats weight = weigh(d_nodes[m.node]);
                weights = Add(weights, weight);
                for (int k = 0; k < K; ++k)
                    radii[k] = MulAdd(weight, splat(m.radii[k]), radii[k]);
            }
            total = MulAdd(weights, sums.mass_without(K), total);
            for (int k = 0; k < K; ++k) {
                const floats share = Mul(radii[k], sums.mass_without(k));
                mean[k] = { MulAdd(share, sums.rings[k].moment.re, mean[k].re),
                            MulAdd(share, sums.rings[k].moment.im, mean[k].im) };
            }
        }
        const floats scale = Div(splat(d_tables->length), total);
        for (int k = 0; k < K; ++k)
            store({ Mul(mean[k].re, scale), Mul(mean[k].im, scale) }, out, k, 0);
    }

    HWY_INLINE void write_extrinsic(const_rows priors, rows out)
    {
        floats bit_sums[2 * most_posterior_bits];
        for (int r = 0; r < d_tables->bits; ++r)
            bit_sums[2 * r] = bit_sums[2 * r + 1] = splat(1e-24F);
        const coarse_weights<of_bits> weigh(d_top);
        floats outside = splat(1e-24F);
        for (size_t f = 0; f < d_tables->families.size(); ++f) {
            const ring_sums::family& layers = d_tables->families[f];
            const family_sums& sums = d_families[f];
            const floats mass = sums.mass_without(K);
            floats weights = splat(0);
            for (const ring_sums::member& m : layers.members) {
                const floats weight = weigh(d_nodes[m.node]);
                weights = Add(weights, weight);
                d_nodes[m.node] = Mul(weight, mass);
            }
            for (int k = 0; k < K; ++k) {
                outside = MulAdd(Mul(weights, mass), sums.rings[k].outside, outside);
                const floats share = Mul(weights, sums.mass_without(k));
                const ring_sums::shared_ring& r = layers.rings[k];
                for (int bit = 0; bit < r.bits; ++bit)
                    for (int value = 0; value < 2; ++value) {
                        const int i = 2 * r.rows[bit] + value;
                        bit_sums[i] = MulAdd(share, sums.bit_sums[i], bit_sums[i]);
                    }
            }
        }
        for (auto i = static_cast<int>(d_tables->forks.size()) - 1; i >= 0; --i) {
            const auto [node, row] = d_tables->forks[i];
            const floats* const children = d_nodes + 2 * i + 1;
            for (int value = 0; value < 2; ++value)
                bit_sums[2 * row + value] =
                    Add(bit_sums[2 * row + value], children[value]);
            d_nodes[node] = Add(children[0], children[1]);
        }
        const floats limit = IfThenElseZero(
            d_views[0].is_heard,
            Min(Max(coarse_log_ratio(d_nodes[0], outside), splat(0)), splat(most_llr)));
        for (int r = 0; r < d_tables->bits; ++r) {
            const floats llr = coarse_log_ratio(bit_sums[2 * r + 1], bit_sums[2 * r]);
            store(within(Sub(llr, load(priors[r])), limit), out[r]);
        }
    }

private:
    struct family_sums {
        //! The product of the rings' masses, but for one, or of all if that is K.
        HWY_INLINE floats mass_without(int left_out) const
        {
            const int first = left_out == 0 ? 1 : 0;
            floats mass = rings[first].mass;
            for (int k = first + 1; k < K; ++k)
                mass = k == left_out ? mass : Mul(mass, rings[k].mass);
            return mass;
        }

        ring_total rings[K];
        floats bit_sums[2 * most_posterior_bits];
    };

    HWY_INLINE void look_at(const_rows u, int count)
    {
        complexes z[K];
        floats greatest = splat(0);
        for (int k = 0; k < K; ++k) {
            z[k] = { load_usable(u[2 * k]), load_usable(u[2 * k + 1]) };
            greatest = Max(greatest, Max(Abs(z[k].re), Abs(z[k].im)));
        }
        floats scale = splat(d_tables->length * per_nat);
        if (HWY_UNLIKELY(!AllTrue(float_tag(), Lt(greatest, splat(most_pull)))))
            scale = Mul(scale, Div(splat(most_pull), Max(greatest, splat(most_pull))));
        for (int k = 0; k < K; ++k) {
            // A tiny real part gives silence a direction.
            d_views[k].u = { MulAdd(z[k].re, scale, splat(1e-15F)), Mul(z[k].im, scale) };
            d_views[k].is_heard =
                And(Gt(greatest, splat(1e-10F)), FirstN(float_tag(), count));
        }
        if (!d_tables->is_polar)
            return;
        HWY_ALIGN float space[2][2 * K * lanes];
        const rows parts{ space[0], lanes };
        const rows polar{ space[1], lanes };
        floats energy = splat(0);
        for (int k = 0; k < K; ++k) {
            const floats power = dot_add(d_views[k].u, d_views[k].u, splat(1e-36F));
            d_views[k].magnitude = Sqrt(power);
            energy = Add(energy, power);
            store(d_views[k].u, parts, k, 0);
        }
        d_per_length = Div(splat(1), Sqrt(energy));
        write_angles<K>(parts, polar);
        for (int k = 0; k < K; ++k)
            d_views[k].turns = load(polar[2 * k]);
    }

    const ring_sums* d_tables;
    ring_view d_views[K];
    floats d_per_length; // of the statistic
    floats d_radii[K];   // at which the last family shares its rings
    floats d_top;        // of the layers' log-weights
    floats d_priors[most_posterior_bits];
    floats d_nodes[2 * ring_sums::most_layers];
    family_sums d_families[ring_sums::most_families];
};

// Each stage is a long chain, so it has its own loop, in which several vectors overlap.
template <int K, bool of_bits>
void sum_layers(const ring_sums& t, const_rows u, const_rows priors, int count, rows out)
{
    constexpr int together = 64;
    layer_sums<K, of_bits> sums[together / lanes];
    for (int first = 0; first < count; first += together) {
        const int end = std::min(first + together, count);
        const auto for_each_vector = [&](auto stage) HWY_ATTR {
            for (int i = first; i < end; i += lanes)
                stage(sums[(i - first) / lanes], i);
        };
        for_each_vector([&](auto& s, int i) HWY_ATTR {
            s.start(t, u.from(0, i), priors.from(0, i), count - i);
        });
        for (size_t f = 0; f < t.families.size(); ++f) {
            for (int k = 0; k < K; ++k)
                for_each_vector([&](auto& s, int) HWY_ATTR { s.add_ring(f, k); });
            for_each_vector([&](auto& s, int) HWY_ATTR { s.add_layers(f); });
        }
        for_each_vector([&](auto& s, int i) HWY_ATTR {
            if constexpr (of_bits)
                s.write_extrinsic(priors.from(0, i), out.from(0, i));
            else
                s.write_mean(out.from(0, i));
        });
    }
}

void sum_rings(const ring_sums& t,
               bool of_bits,
               const const_rows& u,
               const const_rows& priors,
               int count,
               const rows& out)
{
    const auto sum = t.coordinates == 2
                         ? (of_bits ? sum_layers<2, true> : sum_layers<2, false>)
                         : (of_bits ? sum_layers<4, true> : sum_layers<4, false>);
    sum(t, u, priors, count, out);
}

} // namespace gr::gpsk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::gpsk {
namespace {

//! A few layers lie far apart and cost little, so each keeps its rings to itself.
std::vector<std::vector<int>> sharing_layers(const layer_set& set)
{
    constexpr int most_unshared = 4;
    return ring_families(set,
                         set.layer_count() <= most_unshared ? 1 : ring_sums::most_layers);
}

std::vector<float> points_of(const ring& r)
{
    const bool is_whole = r.order <= ring_sums::longest_whole_ring;
    const int count = std::min(r.order, ring_sums::widest_window);
    std::vector<float> points;
    for (int i = 0; i < count; ++i) {
        const double angle = is_whole ? r.offset + two_pi * i / r.order
                                      : two_pi * (i + 0.5 - count / 2.0) / r.order;
        points.push_back(static_cast<float>(std::cos(angle) - (is_whole ? 0 : 1)));
        points.push_back(static_cast<float>(std::sin(angle)));
    }
    return points;
}

//! Follows a layer's prefix down the tree, which it extends, and returns its node.
int node_for(const factor& f, int l, std::vector<ring_sums::fork>& forks)
{
    const int bits = floor_log2(f.labels.count());
    const int label = f.labels.label(f.points.first_index(l));
    int node = 0;
    for (int row = 0; row < bits - floor_log2(f.points.layer_size(l)); ++row) {
        auto next = std::find_if(forks.begin(), forks.end(), [&](const auto& fork) {
            return fork.node == node;
        });
        if (next == forks.end())
            next = forks.insert(next, { node, row });
        node = 2 * static_cast<int>(next - forks.begin()) + 1 +
               (label >> (bits - 1 - row) & 1);
    }
    return node;
}

} // namespace

HWY_EXPORT(sum_rings);

bool ring_sums::suits(const factor& f)
{
    return f.labels.is_gray() && f.points.layer_count() <= most_layers &&
           sharing_layers(f.points).size() <= most_families;
}

ring_sums::ring_sums(const factor& f, double length)
    : bits(floor_log2(f.labels.count())),
      coordinates(f.points.coordinates()),
      length(static_cast<float>(length))
{
    for (const std::vector<int>& numbers : sharing_layers(f.points)) {
        family& next = families.emplace_back();
        is_polar = is_polar || numbers.size() > 1;
        const layer& first = f.points.layers()[numbers[0]];
        for (int k = 0; k < coordinates; ++k) {
            shared_ring& r = next.rings.emplace_back(shared_ring{
                floor_log2(first[k].order),
                {},
                1,
                0,
                static_cast<float>(std::remainder(first[k].offset / two_pi, 1)),
                points_of(first[k]) });
            for (int bit = 0; bit < r.bits; ++bit)
                r.rows[bit] = bits - 1 - place_of_ring_bit(f.labels, first, k, bit);
            is_polar = is_polar || first[k].order > longest_whole_ring;
        }
        for (const int l : numbers) {
            member& m = next.members.emplace_back(member{ node_for(f, l, forks), {} });
            for (int k = 0; k < coordinates; ++k) {
                shared_ring& r = next.rings[k];
                m.radii[k] = static_cast<float>(f.points.layers()[l][k].radius);
                r.least_radius = std::min(r.least_radius, m.radii[k]);
                r.most_radius = std::max(r.most_radius, m.radii[k]);
            }
        }
    }
}

void ring_sums::mean(
    const_rows u, const_rows priors, int count, rows out, shortlist*) const
{
    HWY_DYNAMIC_DISPATCH(sum_rings)(*this, false, u, priors, count, out);
}

void ring_sums::extrinsic(
    const_rows u, const_rows priors, int count, rows out, shortlist*) const
{
    HWY_DYNAMIC_DISPATCH(sum_rings)(*this, true, u, priors, count, out);
}

} // namespace gr::gpsk
#endif
