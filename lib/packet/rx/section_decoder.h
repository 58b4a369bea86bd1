// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/decoder.h"
#include "packet/format/section.h"
#include "packet/rx/demapper.h"
#include "packet/rx/shell_reader.h"
#include "spacetime/iterative/reference_smoother.h"
#include "spacetime/iterative/velocity_smoother.h"

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

namespace gr::gpsk {

/*!
 * Decodes a section's chains: it joins the space-time code and the error correction.
 *
 * It is one thread's scratch space, and is bound to no code. No result depends on the
 * sections that it decoded before. It grows to what a section needs and never shrinks,
 * so a repeated section allocates nothing.
 */
class section_decoder
{
public:
    struct task {
        const section& part;
        const chain_demapper& demapper;
        uint8_t* data; //!< gets part.byte_count descrambled bytes before each is_right()
        const std::function<bool()>& is_right;
        //! It is asked before each round of feedback, with the number done so far.
        const std::function<bool(int)>& may_go_on;

        int codewords() const { return part.codewords(demapper.groups()); }
    };

    section_decoder(int antennas, int chains);

    //! The first pass: the paper's two-block decoder, then the Viterbi decoder, unless
    //! the LLRs hold less information than the section does.
    bool try_plain(const task& job, received_chains& chains);
    //! Goes on from a try_plain() that failed on these chains. With whole bits in
    //! each codeword and error correction, the two decoders take turns until that helps
    //! no more, and in fast fading once again, with prediction. Otherwise there is one
    //! round, of hard decision feedback.
    bool try_feedback(const task& job, const received_chains& chains);

    //! The rounds of feedback since the last try_plain().
    int rounds() const { return d_rounds; }

private:
    bool try_llrs(const task& job);
    bool try_decisions(const task& job);
    bool iterate(const task& job, const received_chains& chains);
    template <typename Smoother>
    bool take_turns(const task& job, Smoother& smoother);

    int d_rounds = 0;
    bool d_has_put_off = false; // the first pass's Viterbi decoder
    fec_decoder d_decoder;
    reference_smoother d_smoother;
    velocity_smoother d_fast_smoother;
    shell_reader d_shells;
    std::optional<chain_feedback> d_feedback;
    std::vector<int32_t> d_indices;
    std::vector<float> d_statistics;
    std::vector<float> d_llrs;
    std::vector<float> d_priors;
};

} // namespace gr::gpsk
