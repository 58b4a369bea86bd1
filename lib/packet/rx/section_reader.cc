// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/section_reader.h"

#include <algorithm>
#include <cmath>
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
    const auto try_all = [&](received_chains& copy) {
        return d_decoder.try_plain(job, copy) || d_decoder.try_feedback(job, copy);
    };
    if (job.demapper.definition().sphere) {
        if (d_decoder.try_feedback(job, chains))
            return true;
        // A bit in each slot takes 3.2 dB, and this is about 6 dB above the threshold.
        const double bits = job.demapper.groups().bits() * job.part.fec->rate() / 2;
        received_chains* const even =
            d_leveller.evened(chains, std::pow(10, 0.32 * bits + 0.45));
        return even && (try_all(*even) ||
                        (chains.antennas() > 1 && try_all(d_leveller.without_loudest())));
    }
    const int disturbed = d_leveller.find_disturbed(chains);
    if (disturbed == 0)
        return d_decoder.try_feedback(job, chains);
    return try_all(d_leveller.levelled()) ||
           (disturbed < chains.antennas() && try_all(d_leveller.without_disturbed())) ||
           try_all(chains);
}

} // namespace gr::gpsk
