// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet/rx/section_decoder.h"

#include "fec/convergence.h"
#include "support/scratch.h"

#include <algorithm>

namespace gr::gpsk {
namespace {

//! Without error correction only the signs count, and hard decisions give those.
bool gains_by_llrs(const section_decoder::task& job)
{
    return job.part.fec->is_coded() && job.demapper.soft() != nullptr;
}

} // namespace

section_decoder::section_decoder(int antennas, int chains)
    : d_smoother(antennas, chains), d_shells(antennas, chains)
{
}

bool section_decoder::try_llrs(const task& job)
{
    d_decoder.decode(d_llrs.data(), job.part.byte_count, *job.part.fec, job.data);
    scramble(job.part, job.data);
    return job.is_right();
}

bool section_decoder::try_decisions(const task& job)
{
    job.demapper.spread(d_indices.data(), job.codewords(), d_llrs.data());
    return try_llrs(job);
}

// A group's LLRs cost far more than its hard decisions, so those go first.
bool section_decoder::try_plain(const task& job, received_chains& chains)
{
    d_rounds = 0;
    d_has_put_off = false;
    const int codewords = job.codewords();
    room_for(job.part.sent_bits() + grouping::max_length, d_llrs); // a group's padding
    if (!gains_by_llrs(job) ||
        !is_power_of_two(job.demapper.definition().label_count())) {
        job.demapper.decide(chains, codewords, room_for(codewords, d_indices));
        if (try_decisions(job))
            return true;
    }
    if (!gains_by_llrs(job))
        return false;
    if (job.demapper.definition().sphere)
        d_shells.demap(chains, job.demapper, codewords, d_llrs.data());
    else
        job.demapper.demap(chains, codewords, d_llrs.data());
    d_has_put_off =
        falls_short(d_llrs.data(), job.part.sent_bits(), job.part.fec->rate());
    return !d_has_put_off && try_llrs(job);
}

bool section_decoder::try_feedback(const task& job, const received_chains& chains)
{
    if (!job.may_go_on(0))
        return d_has_put_off && try_llrs(job);
    if (gains_by_llrs(job) && job.demapper.soft()->has_posteriors())
        return iterate(job, chains);
    d_rounds = 1;
    const int codewords = job.codewords();
    const int stride = codewords + max_lanes;
    const rows statistics{ room_for(2 * max_coordinates * stride, d_statistics), stride };
    d_feedback = job.demapper.feedback();
    d_feedback->decide(chains, codewords, room_for(codewords, d_indices), statistics);
    if (try_decisions(job))
        return true;
    if (!gains_by_llrs(job))
        return false;
    job.demapper.demap(statistics, codewords, d_llrs.data());
    return try_llrs(job);
}

bool section_decoder::iterate(const task& job, const received_chains& chains)
{
    const soft_detector& detector = *job.demapper.soft();
    const int bits = job.part.sent_bits();
    const int codewords = job.codewords();
    const int step_bits = job.demapper.definition().step_bits();
    const received_chains& unitary = step_bits > 0 ? d_shells.directions() : chains;
    const float* const scales = step_bits > 0 ? d_shells.scales() : nullptr;
    room_for(bits + grouping::max_length, d_priors);
    std::fill(&d_priors[bits],
              &d_priors[codewords * job.demapper.groups().bits()],
              -most_llr); // the padding
    d_smoother.start(unitary, detector, codewords);
    if (scales)
        d_smoother.take_directions(scales, step_bits, d_shells.motion());
    if (take_turns(job, d_smoother))
        return true;

    if (scales)
        d_shells.restore_fading(chains);
    const std::optional<fading_rate> rate = measure_fading(unitary);
    if (!rate || !job.may_go_on(0))
        return false;
    d_fast_smoother.start(unitary, *rate, detector, codewords, scales, step_bits);
    std::fill_n(d_priors.begin(), bits, 0);
    d_fast_smoother.refine(d_priors.data(), d_llrs.data());
    if (scales)
        d_shells.refine(0, d_priors.data(), d_llrs.data());
    d_rounds = 1;
    return take_turns(job, d_fast_smoother);
}

template <typename Smoother>
bool section_decoder::take_turns(const task& job, Smoother& smoother)
{
    const auto& [part, demapper, data, is_right, may_go_on] = job;
    const int bits = part.sent_bits();
    // In a short block the priors soon depend on what they are fed back to, and so are
    // too sure. Any scale from 0.8 to 1 does within 0.05 dB of this.
    constexpr float prior_scale = 0.9F;
    static_assert(bcjr_decoder::most_llr <= most_llr * bcjr_decoder::per_nat);
    convergence_monitor monitor(part.fec->rate(), bits);
    d_decoder.start_rounds(part.byte_count, *part.fec);
    for (;; ++d_rounds) {
        if (monitor.is_hopeless(mutual_information(d_llrs.data(), bits)))
            return false;
        d_decoder.decode_softly(d_llrs.data(), data);
        scramble(part, data);
        if (is_right())
            return true;
        if (!may_go_on(d_rounds))
            return false;
        d_decoder.write_extrinsic(prior_scale, d_priors.data());
        smoother.refine(d_priors.data(), d_llrs.data());
        if (demapper.definition().sphere)
            d_shells.refine(d_rounds, d_priors.data(), d_llrs.data());
    }
}

} // namespace gr::gpsk
