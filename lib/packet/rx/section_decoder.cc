// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/section_decoder.h"

#include "fec/convergence.h"
#include "support/scratch.h"

#include <algorithm>

namespace gr::gpsk {

section_decoder::section_decoder(int antennas, int chains, int)
    : d_smoother(antennas, chains)
{
}

bool section_decoder::try_llrs(const task& job)
{
    d_decoder.decode(d_llrs.data(), job.part.byte_count, *job.part.fec, job.data);
    scramble(job.part, job.data);
    return job.is_right();
}

bool section_decoder::try_plain(const task& job, received_chains& chains)
{
    d_rounds = 0;
    room_for(job.part.sent_bits() + grouping::max_length, d_llrs); // a group's padding
    job.demapper.demap(chains, job.codewords(), d_llrs.data());
    return try_llrs(job);
}

bool section_decoder::try_feedback(const task& job, const received_chains& chains)
{
    if (!job.may_go_on(0))
        return false;
    if (job.part.fec->is_coded() && job.demapper.posteriors())
        return iterate(job, chains);
    d_rounds = 1;
    d_feedback = job.demapper.feedback();
    d_feedback->decide(chains, job.codewords(), room_for(job.codewords(), d_indices));
    job.demapper.spread(d_indices.data(), job.codewords(), d_llrs.data());
    return try_llrs(job);
}

bool section_decoder::iterate(const task& job, const received_chains& chains)
{
    const auto& [part, demapper, data, is_right, may_go_on] = job;
    const int bits = part.sent_bits();
    const int codewords = job.codewords();
    room_for(bits + grouping::max_length, d_priors);
    std::fill(&d_priors[bits],
              &d_priors[codewords * demapper.groups().bits()],
              -most_llr); // the padding
    d_smoother.start(chains, demapper.definition(), codewords);
    // In a short block the priors soon depend on what they are fed back to, and so are
    // too sure. Any scale from 0.8 to 1 does within 0.05 dB of this.
    constexpr float prior_scale = 0.9F;
    static_assert(bcjr_decoder::most_llr <= most_llr);
    convergence_monitor monitor(part.fec->rate());
    for (;; ++d_rounds) {
        if (monitor.is_hopeless(mutual_information(d_llrs.data(), bits)))
            return false;
        d_decoder.decode_softly(
            d_llrs.data(), part.byte_count, *part.fec, data, d_priors.data());
        scramble(part, data);
        if (is_right())
            return true;
        if (!may_go_on(d_rounds))
            return false;
        for (int i = 0; i < bits; ++i)
            d_priors[i] *= prior_scale;
        d_smoother.refine(*demapper.posteriors(), d_priors.data(), d_llrs.data());
    }
}

} // namespace gr::gpsk
