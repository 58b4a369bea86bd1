// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spacetime/align/evidence.h"
#include "spacetime/detect/correlator.h"
#include "support/streams.h"

#include <cstdint>
#include <vector>

namespace gr::gpsk {

/*!
 * Finds where a stream's blocks begin, with no pilots and no decisions.
 *
 * A block Y is S(z) times the block X before it, so the least |Y - S(z) X|^2 over all
 * unit z, which is |X|^2 + |Y|^2 - 2 |u|, is only noise. Blocks cut at any other place
 * leave signal in that misfit too. Each of the T - 1 other cuts is compared with the
 * present one by d = (m - m') / (m + m'), for misfits m and m'. In noise or silence no
 * cut is special, so d is symmetric about 0, and sum d / sqrt(sum d^2) has tails no
 * heavier than a unit Gaussian's. Neither the level nor the SNR has to be known.
 */
class boundary_search
{
public:
    boundary_search(design shape, int rx_antennas);

    //! The blocks until the next verdict, which is the most that add() takes.
    int room() const { return chunk - d_held; }
    /*!
     * Takes blocks from in[antenna][offset] and on. A reference owes nothing to the block
     * before it. Returns by how many samples the true blocks begin later, from above
     * -T / 2 to T / 2, or 0 while that is not proven.
     */
    int add(const sample* const* in, int64_t offset, int count, bool is_reference);
    bool has_suspicion() const { return d_evidence.is_suggestive(); }
    void reset();

private:
    static constexpr int chunk = 32; // blocks for each step of the test

    struct fit {
        double misfit[chunk];
        double energy[chunk];
    };

    fit fit_of_cut(int samples_earlier);
    double evidence_for(const fit& rival, const fit& present) const;

    design d_shape;
    differential_correlator d_correlator;
    streams d_samples;           // two blocks of the last chunk, and then this one
    std::vector<float> d_powers; // of those, summed over the antennas
    bool d_is_reference[chunk] = {};
    int d_held = 0;
    evidence d_evidence; // for cuts so many samples earlier
};

} // namespace gr::gpsk
