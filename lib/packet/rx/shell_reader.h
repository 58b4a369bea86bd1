// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/rx/demapper.h"
#include "spacetime/iterative/shell_trellis.h"

#include <cstdint>
#include <vector>

namespace gr::gpsk {

/*!
 * Takes a shell code's blocks apart. Their norms give the steps' LLRs, by a
 * shell_trellis. Their directions are a gray code's chains, each block with a noise of
 * its own. It is one thread's scratch space.
 */
class shell_reader
{
public:
    shell_reader(int antennas, int chains) : d_directions(antennas, chains) {}

    //! Takes up a section, and writes its first LLRs.
    void demap(const received_chains& chains,
               const chain_demapper& demapper,
               int codewords,
               float* llrs);
    //! The same, for the codewords that those LLRs' signs give.
    void decide(const received_chains& chains,
                const chain_demapper& demapper,
                int codewords,
                int32_t* indices);

    // These three hold from demap() on.
    const received_chains& directions() const { return d_directions; }
    //! The noise variance of each of their blocks.
    const float* scales() const { return d_scales.data(); }
    float motion() const { return d_trellis.motion(); }

    //! Gives the directions the channel's own norm, as far as the steps are known. A
    //! channel's velocity is steady only with that.
    void restore_fading(const received_chains& chains);
    //! One round of the steps' LLRs, in the smoother's arrays.
    void refine(int round, const float* priors, float* llrs);

private:
    void take_apart(const received_chains& chains);
    void scale_directions(const received_chains& chains);

    const chain_demapper* d_demapper = nullptr;
    int d_codewords = 0;
    received_chains d_directions;
    std::vector<block_norm> d_norms;
    std::vector<float> d_scales; // each direction's noise variance
    std::vector<float> d_direction_llrs;
    shell_trellis d_trellis;
};

} // namespace gr::gpsk
