// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/burst_job.h"

#include "packet/rx/shell_reader.h"
#include "spacetime/detect/correlator.h"

#include <algorithm>
#include <complex>
#include <cstdint>

namespace gr::gpsk {
namespace {

//! Between the clocks: five times the deviation that the timing loop expects.
constexpr double most_drift = 300e-6;

} // namespace

void burst_job::start(demodulator& source,
                      const packet_header& header,
                      const code_list& named,
                      int margin)
{
    codes = named;
    const int64_t first = source.position();
    const auto end_in = [&](const payload_code& c, double drift) {
        const int64_t end = source.end_of(slots_for(c.codewords(payload_section(header)),
                                                    chains.chains(),
                                                    c.definition().block_length()));
        return end + static_cast<int64_t>(drift * static_cast<double>(end - first));
    };
    payload_end = end_in(*codes.front(), 0);
    wanted = end_in(*codes.front(), -most_drift);
    span = { first - margin, end_in(*codes.back(), 3 * most_drift) + margin };
    samples.start(span.first, span.end - span.first);
    source.save(origin);
    chains.start(codes.front()->definition().shape);
    tried = 0;
    has_had_first_pass = is_swapped = packet.crc_ok = false;
    packet.header = header;
    packet.rounds = 0;
}

void burst_job::swap_iq()
{
    for (int n = 0; n < chains.antennas(); ++n) {
        sample* const values = chains.block(n, 0);
        std::transform(values,
                       values + int64_t{ chains.slots() } * chains.chains(),
                       values,
                       [](sample y) { return std::conj(y); });
    }
    is_swapped = !is_swapped;
    packet.burst.is_swapped = is_swapped;
    packet.burst.carrier_offset = -packet.burst.carrier_offset;
}

int64_t burst_job::price() const
{
    const payload_code& next = *codes[tried];
    if (!next.has_tables())
        return next.definition().size();
    return has_had_first_pass ? int64_t{ packet.header.length + 1 } * 8 *
                                    floor_log2(next.definition().size())
                              : 0;
}

bool burst_job::report_failure(const payload_code* last_good, bool was_swapped)
{
    size_t number = 0;
    while (number < codes.size() && codes[number].get() != last_good)
        ++number;
    if (number == codes.size() && tried > 0)
        number = tried - 1;
    if (number >= tried)
        return false;
    if (was_swapped)
        swap_iq();
    report_as(number);
    return true;
}

void burst_job::report_as(size_t number)
{
    const chain_demapper& demapper = codes[number]->demapper();
    packet.payload.resize(packet.header.length);
    packet.payload_code = &demapper.definition();
    const int codewords =
        is_reported ? codes[number]->codewords(payload_section(packet.header)) : 0;
    packet.decisions.resize(codewords);
    if (demapper.definition().sphere && codewords > 0)
        shell_reader(chains.antennas(), chains.chains())
            .decide(chains, demapper, codewords, packet.decisions.data());
    else
        demapper.decide(chains, codewords, packet.decisions.data());

    const int coordinates = demapper.definition().coordinates();
    const int shown = std::min(codewords, shown_codewords);
    packet.statistics.resize(static_cast<size_t>(shown) * coordinates);
    sample unit[max_coordinates][batch_size];
    sample* rows[max_coordinates];
    std::copy_n(unit, max_coordinates, rows);
    for (int first = 0; first < shown; first += batch_size) {
        const int count = std::min(batch_size, shown - first);
        write_unit_statistics(
            chains.statistics(first, count), coordinates, count, rows, coordinates, 0);
        for (int i = 0; i < count; ++i)
            for (int k = 0; k < coordinates; ++k)
                packet.statistics[(first + i) * coordinates + k] = unit[k][i];
    }
}

} // namespace gr::gpsk
