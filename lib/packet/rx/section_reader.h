// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/rx/chain_leveller.h"
#include "packet/rx/section_decoder.h"
#include "waveform/waveform.h"

#include <cstdint>

namespace gr::gpsk {

//! Reads on until the chains hold so many codewords. Returns whether they do, with
//! the samples before `end`. `reach` is raised to the end of those that it read or lacks.
bool collect(demodulator& source,
             const history& samples,
             int64_t end,
             int codewords,
             received_chains& chains,
             int64_t& reach);

/*!
 * The attempts on a section's chains, from cheap to dear. It is one thread's.
 *
 * A section that the plain decoder gets right costs nothing more. Only one that fails its
 * check goes on, so none is lost to feedback that went wrong.
 */
class section_reader
{
public:
    using task = section_decoder::task;

    section_reader(int antennas, int chains)
        : d_leveller(antennas, chains), d_decoder(antennas, chains)
    {
    }

    bool first_pass(const task& job, received_chains& chains)
    {
        return d_decoder.try_plain(job, chains);
    }
    //! Goes on from a first_pass() that failed, with feedback. If an antenna's noise has
    //! changed, it starts on the chain_leveller's copies.
    bool try_harder(const task& job, received_chains& chains);

    //! The rounds of feedback in the last attempt.
    int rounds() const { return d_decoder.rounds(); }

private:
    bool try_all(const task& job, received_chains& chains);
    bool try_evened(const task& job, const received_chains& chains);

    chain_leveller d_leveller;
    section_decoder d_decoder;
};

} // namespace gr::gpsk
