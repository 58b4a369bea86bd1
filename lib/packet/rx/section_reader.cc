// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/section_reader.h"

#include "support/check.h"

#include <algorithm>

namespace gr::gpsk {

section_reader::section_reader(const synchroniser& waveform,
                               int most_bytes,
                               int max_rounds)
    : d_most_bytes(most_bytes),
      d_max_rounds(in_range("max_rounds", max_rounds, 0, 100)),
      d_chains(waveform.antennas(), waveform.chains()),
      d_leveller(waveform.antennas(), waveform.chains()),
      d_decoder(waveform.antennas(), waveform.chains(), most_bytes)
{
}

void section_reader::reserve(const chain_demapper& demapper)
{
    const auto codewords =
        static_cast<int>(demapper.groups().codewords_for(mother_bits(d_most_bytes)));
    const int slots =
        slots_for(codewords, d_chains.chains(), demapper.definition().block_length());
    d_chains.reserve(slots);
    d_leveller.reserve(slots);
}

void section_reader::start(demodulator& source, design shape)
{
    d_source = &source;
    d_chains.start(shape);
}

bool section_reader::collect(const section& part,
                             const chain_demapper& demapper,
                             const history& samples,
                             int64_t end)
{
    const int total = slots_for(
        part.codewords(demapper.groups()), d_chains.chains(), d_chains.block_length());
    while (d_chains.slots() < total) {
        const int slots = std::min(d_source->most_slots(), total - d_chains.slots());
        if (d_source->end_of(slots) > end)
            return false;
        d_end = d_source->end_of(slots);
        d_chains.append(d_source->read(samples, slots), slots);
    }
    return d_end <= end;
}

bool section_reader::decode(const section& part,
                            chain_demapper& demapper,
                            uint8_t* data,
                            const std::function<bool()>& is_right)
{
    const std::function<bool(int)> may_go_on = [this](int rounds) {
        return rounds < d_max_rounds;
    };
    const section_decoder::task job{ part, demapper, data, is_right, may_go_on };
    d_was_plain = d_decoder.try_plain(job, d_chains);
    if (d_was_plain)
        return true;
    if (const int disturbed = d_leveller.find_disturbed(d_chains); disturbed > 0) {
        const auto try_all = [&](received_chains& chains) {
            return d_decoder.try_plain(job, chains) ||
                   d_decoder.try_feedback(job, chains);
        };
        return try_all(d_leveller.levelled()) ||
               (disturbed < d_chains.antennas() &&
                try_all(d_leveller.without_disturbed())) ||
               try_all(d_chains);
    }
    return d_decoder.try_feedback(job, d_chains);
}

bool section_reader::corrected_less_than(int slots, const section& part) const
{
    if (!d_was_plain)
        return false;
    const int64_t corrected = d_decoder.corrected_bits(part);
    return corrected * d_chains.slots() < int64_t{ slots } * part.sent_bits();
}

} // namespace gr::gpsk
