// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "frontend/tone_mender.h"
#include "packet/rx/burst_job.h"
#include "packet/rx/section_reader.h"

#include <cstdint>
#include <functional>
#include <memory>

namespace gr::gpsk {

/*!
 * Works on jobs. It is one thread's scratch space, and no result depends on which thread
 * had a job, or on how often the job had to wait.
 *
 * For each of the job's codes, the attempts run from cheap to dear until the CRC is
 * right:
 *
 *  1. the first pass;
 *  2. the section_reader's others: a change of noise, and iteration;
 *  3. both with I and Q swapped, if the waveform could not tell;
 *  4. all of those on a copy of the samples, if that has tones to take out;
 *  5. first passes on copies without a slip of I and Q, if one antenna's strong burst
 *     may have had one.
 */
class payload_decoder
{
public:
    enum class progress { settled, needs_samples, needs_time };

    payload_decoder(const synchroniser& waveform, int max_rounds);

    //! Goes as far as the job's samples before `end` allow. `has_time` is asked before
    //! any work but a first pass.
    progress work_on(burst_job& job, int64_t end, const std::function<bool()>& has_time);

private:
    //! A job's work in one code.
    struct turn {
        burst_job& job;
        const section_reader::task& task;
        const std::function<bool()>& has_time;
        sample_range samples; //!< of the payload
    };

    bool try_code(burst_job& job, int64_t end, const std::function<bool()>& has_time);
    bool read_chains(burst_job& job, int64_t end);
    bool try_chains(turn& t);
    bool attempt(turn& t, bool is_thorough);
    bool attempt_swapped(turn& t, bool is_thorough);
    bool try_without_tones(turn& t);
    bool try_without_slips(turn& t);
    void copy_samples(const turn& t);
    template <typename Attempt>
    bool try_copy(turn& t, Attempt on_chains);

    int d_max_rounds;
    int d_margin;
    bool d_may_be_swapped;
    bool d_last_was_swapped = false;
    std::unique_ptr<demodulator> d_demodulator;
    section_reader d_section;
    tone_mender d_tones;
    history d_copy;
    received_chains d_first_chains; // a job's, while it has those of the copy
};

} // namespace gr::gpsk
