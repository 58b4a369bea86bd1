// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/section_reader.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>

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
    if (job.demapper.definition().sphere)
        return d_decoder.try_feedback(job, chains) || try_evened(job, chains);
    const int disturbed = d_leveller.find_disturbed(chains);
    if (disturbed == 0)
        return d_decoder.try_feedback(job, chains);
    return try_all(job, d_leveller.levelled()) ||
           (disturbed < chains.antennas() &&
            try_all(job, d_leveller.without_disturbed())) ||
           try_all(job, chains);
}

bool section_reader::try_all(const task& job, received_chains& chains)
{
    return d_decoder.try_plain(job, chains) || d_decoder.try_feedback(job, chains);
}

//! Supposes that the packet is about 6 dB above its threshold, where few rounds are
//! needed.
bool section_reader::try_evened(const task& job, const received_chains& chains)
{
    const double bits_per_slot = job.demapper.groups().bits() * job.part.fec->rate() / 2;
    const double snr_db = 3.2 * bits_per_slot + 4.5;
    const std::function<bool(int)> may_go_on = [&job](int rounds) {
        return rounds < 4 && job.may_go_on(rounds);
    };
    const task brief{ job.part, job.demapper, job.data, job.is_right, may_go_on };
    if (try_all(brief, d_leveller.evened(chains, std::pow(10, snr_db / 10))))
        return true;
    received_chains* const quieter = d_leveller.without_loudest();
    return quieter && try_all(brief, *quieter);
}

} // namespace gr::gpsk
