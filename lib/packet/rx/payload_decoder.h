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
 *  4. all of those once more, if there are tones to take out of the samples.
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
    bool read_chains(burst_job& job, int64_t end);
    bool try_code(burst_job& job, const std::function<bool()>& has_time);

    int d_max_rounds;
    bool d_may_be_swapped;
    bool d_last_was_swapped = false;
    std::unique_ptr<demodulator> d_demodulator;
    section_reader d_section;
    tone_mender d_tones;
};

} // namespace gr::gpsk
