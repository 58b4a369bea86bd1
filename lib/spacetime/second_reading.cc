// SPDX-License-Identifier: GPL-3.0-or-later
#include "spacetime/second_reading.h"

#include <volk/volk.h>

namespace gr::gpsk {
namespace {

constexpr double decision_memory = 0.9;

} // namespace

second_reading::second_reading(const std::shared_ptr<const code>& c, int antennas)
    : d_block_length(c->block_length()),
      d_algebra(c, antennas),
      d_decoder(c, antennas, decision_memory),
      d_symbols(antennas),
      d_starts(antennas),
      d_earlier(d_algebra.zeros()),
      d_next(d_earlier),
      d_block(d_earlier),
      d_statistics(2 * c->coordinates(), batch_size)
{
}

void second_reading::clear()
{
    for (std::vector<sample>& symbols : d_symbols)
        symbols.clear();
}

void second_reading::keep(const sample* const* symbols, int count)
{
    for (size_t n = 0; n < d_symbols.size(); ++n) {
        d_symbols[n].insert(d_symbols[n].end(), symbols[n], symbols[n] + count);
        d_starts[n] = d_symbols[n].data();
    }
}

void second_reading::steady(const std::vector<int32_t>& indices)
{
    std::complex<double> turn;
    for (size_t k = 0; k < indices.size(); ++k) {
        d_algebra.gather(
            d_starts.data(), static_cast<int64_t>(k) * d_block_length, d_block.data());
        d_algebra.apply(indices[k], d_block.data(), d_next.data());
        d_algebra.gather(d_starts.data(),
                         static_cast<int64_t>(k + 1) * d_block_length,
                         d_block.data());
        for (size_t i = 0; i < d_block.size(); ++i)
            turn += d_block[i] * std::conj(d_next[i]);
    }
    const sample step(std::polar(1.0, -std::arg(turn) / d_block_length));
    for (std::vector<sample>& symbols : d_symbols) {
        sample phase = 1;
        volk_32fc_s32fc_x2_rotator_32fc(
            symbols.data(), symbols.data(), step, &phase, symbols.size());
    }
}

void second_reading::decide(std::vector<int32_t>& indices)
{
    const int total = static_cast<int>(indices.size());
    d_decoder.set_reference(d_starts.data(), 0);
    for (int first = 0; first < total; first += batch_size)
        d_decoder.decide(d_starts.data(),
                         (1 + first) * d_block_length,
                         std::min(batch_size, total - first),
                         &indices[first]);
}

void second_reading::filter(
    const sample* reference, int index, bool backwards, int block, int age, sample* to)
{
    d_algebra.apply(index, reference, to, backwards);
    d_algebra.gather(d_starts.data(), block * d_block_length, d_block.data());
    d_algebra.blend(
        to,
        d_block.data(),
        std::min(d_memory, static_cast<float>(age) / static_cast<float>(age + 1)));
}

// Codeword k leads from block k to block k + 1.
void second_reading::smooth(const std::vector<int32_t>& indices, float memory)
{
    d_memory = memory;
    const int last = static_cast<int>(indices.size());
    const size_t step = d_block.size();
    d_later.resize((last + 1) * step);
    d_algebra.gather(d_starts.data(), last * d_block_length, &d_later[last * step]);
    for (int k = last - 1; k > 0; --k)
        filter(
            &d_later[(k + 1) * step], indices[k], true, k, last - k, &d_later[k * step]);
    d_algebra.gather(d_starts.data(), 0, d_earlier.data());
}

const_rows
second_reading::statistics(const std::vector<int32_t>& indices, int first, int count)
{
    for (int k = first; k < first + count; ++k) {
        d_algebra.correlate(d_earlier.data(),
                            &d_later[(k + 1) * d_block.size()],
                            rows_of(d_statistics).from(0, k - first));
        filter(d_earlier.data(), indices[k], false, k + 1, k + 1, d_next.data());
        d_earlier.swap(d_next);
    }
    return rows_of(d_statistics);
}

} // namespace gr::gpsk
