// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/section_reader.h"

#include <algorithm>
#include <cstdint>

namespace gr::gpsk {

bool collect(demodulator& source,
             const history& samples,
             int64_t end,
             int codewords,
             received_chains& chains,
             int64_t& reach)
{
    const int total = slots_for(codewords, chains.chains(), chains.block_length());
    while (chains.slots() < total) {
        const int slots = std::min(source.most_slots(), total - chains.slots());
        reach = std::max(reach, source.end_of(slots));
        if (source.end_of(slots) > end)
            return false;
        chains.append(source.read(samples, slots), slots);
    }
    return true;
}

bool section_reader::try_harder(const task& job, received_chains& chains)
{
    const int disturbed = d_leveller.find_disturbed(chains);
    if (disturbed == 0)
        return d_decoder.try_feedback(job, chains);
    const auto try_all = [&](received_chains& copy) {
        return d_decoder.try_plain(job, copy) || d_decoder.try_feedback(job, copy);
    };
    return try_all(d_leveller.levelled()) ||
           (disturbed < chains.antennas() && try_all(d_leveller.without_disturbed())) ||
           try_all(chains);
}

} // namespace gr::gpsk
