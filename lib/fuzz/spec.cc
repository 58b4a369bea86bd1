// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/spec.h"
#include "fuzz/choices.h"
#include "fuzz/targets.h"
#include "spacetime/detect/correlator.h"
#include "spacetime/detect/detector.h"
#include "spacetime/encode/stream_encoder.h"
#include "spacetime/soft/soft_detector.h"
#include "support/check.h"
#include "support/streams.h"

#include <algorithm>
#include <complex>
#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string_view>
#include <vector>

namespace gr::gpsk::fuzz {
namespace {

// Larger codes are still parsed. These bounds only keep the later checks quick.
constexpr int most_layers = 200;
constexpr int most_soft_points = 1 << 12;
//! Floats decide without error between points that are twice this far apart.
constexpr double safe_diversity_product = 0.005;

std::shared_ptr<const code> code_or_refusal(std::string_view input)
{
    try {
        return std::make_shared<code>(parse_spec(input));
    } catch (const std::invalid_argument& error) {
        const std::string_view message = error.what();
        require(printable(message, 500) == message, "a refusal is one printable line");
        return nullptr;
    }
}

void check_codeword(const grouping& groups, const code& c, int index)
{
    std::complex<double> z[max_coordinates] = {};
    c.point(index, z);
    double norm = 0;
    for (const std::complex<double>& coordinate : z)
        norm += std::norm(coordinate);
    require(std::abs(norm - 1) < 1e-9, "points lie on the unit sphere");
    require(c.index_of_label(c.label(index)) == index, "labels are one to one");
    int32_t group[grouping::max_length];
    groups.spread(index, groups.length(), group);
    const uint64_t value = groups.gather(group, groups.length());
    require(groups.bits() < 30 || value == static_cast<uint64_t>(index),
            "a group gives back its bits");
}

void check_round_trip(const std::shared_ptr<const code>& c,
                      const std::vector<int32_t>& sent)
{
    const int count = static_cast<int>(sent.size());
    const int slots = c->block_length();
    streams stream(1, (1 + count) * slots);
    stream_encoder encoder(c, 1);
    encoder.reference(stream.data(), 0);
    encoder.differential(sent.data(), count, stream.data(), slots);

    differential_correlator correlator(c->shape, 1);
    correlator.set_reference(stream.data(), 0);
    const const_rows u = correlator.next(stream.data(), slots, count);
    std::vector<int32_t> decided(count);
    detector(*c).decide(u, count, decided.data());
    for (const int32_t index : decided)
        require(index >= 0 && index < c->size(), "a decision is a codeword");
    const bool is_safe = c->diversity_product() > safe_diversity_product;
    require(!is_safe || decided == sent, "without noise, every decision is right");

    if (!is_power_of_two(c->size()) || c->size() > most_soft_points)
        return;
    const soft_detector soft(c, soft_detector::purpose::exact_llrs);
    const int bits = soft.groups().bits();
    std::vector<float> llrs(count * bits);
    soft.llrs(u, count, 1, llrs.data());
    for (int i = 0; i < count; ++i) {
        int label = 0;
        for (int bit = 0; bit < bits; ++bit)
            label = label << 1 | (llrs[i * bits + bit] > 0 ? 1 : 0);
        require(!is_safe || label == c->label(sent[i]), "the LLRs spell the label");
    }
}

} // namespace

void spec(std::string_view input)
{
    const std::shared_ptr<const code> c = code_or_refusal(input);
    if (!c)
        return;
    require(c->size() >= 2 && c->size() <= max_code_size,
            "the size is within its limits");
    for (const factor& f : c->factors)
        if (f.points.layer_count() > most_layers)
            return;

    const std::shared_ptr<const code> again = code_or_refusal(c->spec);
    require(again && again->name == c->name && again->size() == c->size(),
            "a code's own spec gives it again");

    constexpr int64_t steps = 18;
    const grouping groups(c);
    std::vector<int32_t> indices;
    for (int i = 0; i <= steps; ++i) {
        indices.push_back(static_cast<int32_t>((c->size() - 1) * int64_t{ i } / steps));
        check_codeword(groups, *c, indices.back());
    }
    check_round_trip(c, indices);
}

} // namespace gr::gpsk::fuzz
