// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/soft/soft_detector.h"

#include "spacetime/soft/group_rivals.h"
#include "spacetime/soft/list_sums.h"
#include "spacetime/soft/ring_max_log.h"
#include "spacetime/soft/ring_sums.h"
#include "spacetime/soft/table_scan.h"
#include "spacetime/soft/tree_max_log.h"
#include "support/check.h"
#include "support/split.h"

#include <algorithm>
#include <memory>

namespace gr::gpsk {
namespace {

constexpr int most_tabled = 1 << most_posterior_bits;

} // namespace

bool soft_detector::suits(const code& c, purpose use)
{
    // A group's rivals take a visit to every point, which is 8 us for 2^16.
    if (!is_power_of_two(c.label_count()))
        return c.size() <= (use == purpose::modem ? 1 << 16 : most_tabled);
    return std::all_of(c.factors.begin(), c.factors.end(), [](const factor& f) {
        return f.labels.is_gray() || f.labels.count() <= most_tabled;
    });
}

// The sizes are those at which one method overtakes the other, with AVX2.
void soft_detector::choose_methods(const factor& f, double length, purpose use, part& p)
{
    const int size = f.labels.count();
    const bool is_exact = use == purpose::exact_llrs;
    const int coordinates = f.points.coordinates();
    // In eight dimensions the tree's balls overlap too much to rule any out for sure.
    const int most_scanned = !is_exact ? 1024 : coordinates == 2 ? 1 << 14 : most_tabled;
    if (f.labels.is_gray())
        p.max_log = std::make_shared<ring_max_log>(f, length);
    else if (size <= most_scanned)
        p.max_log = std::make_shared<table_scan>(f, length);
    else if (is_exact)
        p.max_log = std::make_shared<tree_max_log>(f, length);

    if (is_exact || size > most_tabled)
        return;
    static_assert(256 * max_coordinates <= table_scan::most_summed);
    if (ring_sums::suits(f))
        p.posteriors = std::make_shared<ring_sums>(f, length);
    else if (size <= 256 * coordinates)
        p.posteriors = std::make_shared<table_scan>(f, length);
    else
        p.posteriors = std::make_shared<list_sums>(f, length);
}

soft_detector::soft_detector(const std::shared_ptr<const code>& c, purpose use)
    : d_groups(c)
{
    const bool has_whole_bits = is_power_of_two(c->label_count());
    if (!suits(*c, use))
        refuse(
            "{} has {} codewords: soft decisions on more than 2^20 need {} (try gray:16)",
            c->name,
            c->size(),
            has_whole_bits ? "rings of 2^b points" : "a power of two");
    if (!has_whole_bits) {
        d_rivals = std::make_shared<group_rivals>(c, use == purpose::exact_llrs);
        return;
    }
    d_has_posteriors = true;
    int bit = 0;
    int axis = 0;
    for (const factor& f : c->factors) {
        part& p =
            d_parts.emplace_back(part{ bit, floor_log2(f.labels.count()), axis, {}, {} });
        choose_methods(f, c->factor_scale(), use, p);
        d_has_posteriors = d_has_posteriors && p.posteriors;
        d_lists_per_codeword += p.posteriors && p.posteriors->keeps_lists() ? 1 : 0;
        bit += p.bits;
        axis += 2 * f.points.coordinates();
    }
}

int soft_detector::llrs(const_rows u, int count, float scale, float* out) const
{
    if (d_rivals)
        return d_rivals->llrs(u, count, scale, out);
    batch_rows<floor_log2(max_code_size)> space;
    for (const part& p : d_parts) {
        const rows own = rows_of(space).from(p.first_bit);
        if (p.max_log) {
            p.max_log->llrs(u.from(p.first_axis), count, scale, own);
            continue;
        }
        static constexpr float zeros[batch_size] = {};
        p.posteriors->extrinsic(u.from(p.first_axis), { zeros, 0 }, count, own, nullptr);
        for (int r = 0; r < p.bits; ++r)
            std::for_each(own[r], own[r] + count, [scale](float& llr) { llr *= scale; });
    }
    transpose(rows_of(space), d_groups.bits(), count, { out, d_groups.bits() });
    return count * d_groups.bits();
}

void soft_detector::sum(bool of_bits,
                        const_rows u,
                        const_rows priors,
                        int count,
                        rows out,
                        shortlist* lists) const
{
    for (const part& p : d_parts)
        for (int first = 0; first < count; first += batch_size) {
            const int run = std::min(batch_size, count - first);
            const const_rows own = u.from(p.first_axis, first);
            const const_rows known = priors.from(p.first_bit, first);
            if (of_bits)
                p.posteriors->extrinsic(
                    own, known, run, out.from(p.first_bit, first), lists);
            else
                p.posteriors->mean(own, known, run, out.from(p.first_axis, first), lists);
            if (lists != nullptr && p.posteriors->keeps_lists())
                lists += run;
        }
}

void soft_detector::mean(
    const_rows u, const_rows priors, int count, rows out, shortlist* lists) const
{
    sum(false, u, priors, count, out, lists);
}

void soft_detector::extrinsic(
    const_rows u, const_rows priors, int count, rows out, shortlist* lists) const
{
    sum(true, u, priors, count, out, lists);
}

} // namespace gr::gpsk
