// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/detect/received_chains.h"
#include "waveform/levels.h"

#include <optional>
#include <vector>

namespace gr::gpsk {

/*!
 * Mends chains whose noise is no longer the unit that the preamble measured, as an
 * antenna was jammed, or its gain stepped.
 *
 * It needs no decisions. A codeword is unitary, so only noise changes a block's energy E
 * along a chain. With T slots, a signal energy S and a noise variance s, E has the mean
 * S + T s and the variance 2 S s + T s^2. That gives S and s for each antenna and
 * stretch.
 */
class chain_leveller
{
public:
    chain_leveller(int antennas, int chains);

    //! Returns the number of antennas whose noise is far from 1 somewhere. The chains
    //! must stay as they are while the next two are used.
    int find_disturbed(const received_chains& chains);

    //! A copy in which each stretch of those antennas has the weight that it deserves. It
    //! holds until the next call of this or of without_disturbed().
    received_chains& levelled();
    //! A copy in which they are silent. This is for a jammer with a steady envelope,
    //! which its energy cannot tell from a signal.
    received_chains& without_disturbed();

    // A shell code's energy changes by itself, so no noise can be measured from it. These
    // two go by the power alone, and their copies hold in the same way.
    //! One in which each run of like power has this one.
    received_chains& evened(const received_chains& chains, double power);
    //! That without the antenna that was loudest anywhere, if one was well above it.
    received_chains* without_loudest();

private:
    //! Sums over some codewords, of the two blocks' mean E and half its squared change.
    struct moments {
        double codewords = 0;
        double energy = 0;
        double variance = 0;
    };
    struct stretch {
        int end; // the codeword after its last
        moments sums;
        float scale;
    };

    void measure(const received_chains& chains, int antenna);
    antenna_levels levels_of(const moments& sums) const;
    //! Returns the greatest power that a run had.
    double even_out(int antenna, int slots, double ratio, double power);
    void choose_scales();
    void apply_scales(int antenna);

    const received_chains* d_source = nullptr;
    received_chains d_copy;
    std::optional<int> d_loudest;
    std::vector<bool> d_is_disturbed;
    std::vector<float> d_energies; // of one antenna's blocks
    std::vector<stretch> d_stretches;
};

} // namespace gr::gpsk
