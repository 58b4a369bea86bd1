// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/section_reader.h"

#include "packet/framer.h"

namespace gr::gpsk {

section_reader::section_reader(const std::shared_ptr<const code>& c,
                               int antennas,
                               int most_bits,
                               bool feedback)
    : d_block_length(c->block_length()),
      d_coordinates(c->coordinates()),
      d_groups(c),
      d_correlator(c->shape, antennas),
      d_detector(*c),
      d_llrs(most_bits + d_groups.bits()),
      d_unit_statistics(d_coordinates, batch_size)
{
    if (is_power_of_two(c->size()))
        d_soft.emplace(*c);
    if (feedback)
        d_second.emplace(c, antennas);
    d_decisions.reserve(d_groups.codewords_for(most_bits));
    d_statistics.reserve(shown_codewords * d_coordinates);
}

void section_reader::start(int bits, bool reporting)
{
    d_reporting = reporting;
    d_codewords = static_cast<int>(d_groups.codewords_for(bits));
    d_blocks_read = 0;
    d_decisions.resize(reporting || !d_soft ? d_codewords : 0);
    d_statistics.clear();
    if (d_second)
        d_second->clear();
}

int section_reader::next_symbols() const
{
    return std::min(stretch_length, (1 + d_codewords - d_blocks_read) * d_block_length);
}

void section_reader::read(symbol_tracker& tracker, const history& samples)
{
    const int blocks = next_symbols() / d_block_length;
    const streams& symbols = tracker.read(samples, next_symbols());
    if (d_second)
        d_second->keep(symbols.data(), blocks * d_block_length);
    const int references = d_blocks_read == 0 ? 1 : 0;
    if (references > 0)
        d_correlator.set_reference(symbols.data(), 0);
    const int count = blocks - references;
    demodulate(d_correlator.next(symbols.data(), references * d_block_length, count),
               d_blocks_read + references - 1,
               count);
    d_blocks_read += blocks;
    if (is_complete() && !d_soft)
        spread(d_decisions);
}

void section_reader::read_again()
{
    d_second_decisions.resize(d_codewords);
    d_second->decide(d_second_decisions);
    d_second->steady(d_second_decisions);
    d_second->decide(d_second_decisions);
    spread(d_second_decisions);
}

void section_reader::read_again(const bytes& bits, float memory)
{
    const float scale =
        (1 + memory) / (1 - memory); // the references have so much less noise
    const std::vector<int32_t>& guess = map_bits(bits, d_groups, d_second_decisions);
    d_second->steady(guess);
    d_second->smooth(guess, memory);
    for (int first = 0; first < d_codewords; first += batch_size) {
        const int count = std::min(batch_size, d_codewords - first);
        d_soft->llrs(d_second->statistics(guess, first, count),
                     count,
                     scale,
                     &d_llrs[first * d_soft->bits()]);
    }
}

void section_reader::demodulate(const_rows u, int first, int count)
{
    if (d_soft)
        d_soft->llrs(u, count, 1, &d_llrs[first * d_soft->bits()]);
    if (!d_decisions.empty())
        d_detector.decide(u, count, &d_decisions[first]);
    if (d_reporting && first < shown_codewords)
        keep_statistics(u, std::min(count, shown_codewords - first));
}

void section_reader::keep_statistics(const_rows u, int count)
{
    write_unit_statistics(
        u, d_coordinates, count, d_unit_statistics.data(), d_coordinates, 0);
    for (int i = 0; i < count; ++i)
        for (int k = 0; k < d_coordinates; ++k)
            d_statistics.push_back(d_unit_statistics[k][i]);
}

void section_reader::spread(const std::vector<int32_t>& decisions)
{
    constexpr float confidence = 4; // the log odds at an error rate of 2%
    float* llr = d_llrs.data();
    for (int first = 0; first < d_codewords; first += d_groups.length()) {
        const int codewords = std::min(d_groups.length(), d_codewords - first);
        const uint64_t value = d_groups.gather(&decisions[first], codewords);
        for (int bit = d_groups.bits_in(codewords) - 1; bit >= 0; --bit)
            *llr++ = (value >> bit & 1) != 0 ? confidence : -confidence;
    }
}

} // namespace gr::gpsk
