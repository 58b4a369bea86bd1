// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"
#include "spacetime/soft/factor_methods.h"

#include <array>
#include <vector>

namespace gr::gpsk {

/*!
 * Posteriors for Gray labels, at a cost that does not grow with the rings.
 *
 * Each ring has bits of its own, so given the layer the rings are independent, priors
 * included. Two more steps are not exact:
 *
 *  - A ring of radius r gives its point p the term r |u_k| + r (Re(conj(p) u_k) - |u_k|).
 *    The second part is small where the sum is decided, so a family of layers that differ
 *    only in their radii shares it, at the radius nearest to the statistic's own. A ring
 *    is then summed once for its family, and a layer costs one term.
 *  - A large ring is summed over a window around u_k, as wide as the noise calls for. An
 *    LLR is limited to what that window can vouch for.
 */
class ring_sums : public posterior_method
{
public:
    static constexpr int most_layers = 64;
    static constexpr int most_families = 8;
    static constexpr int longest_whole_ring = 16; //!< a larger one has a window
    static constexpr int widest_window = 256;

    struct shared_ring {
        int bits;
        std::array<int, most_posterior_bits> rows; // of its Gray bits, the finest first
        float least_radius;
        float most_radius;
        float first_turns; // the angle of digit 0
        //! The cosine and sine for each digit. With a window, they are for each place in
        //! the widest one, by its angle from the middle, and the cosine is less 1.
        std::vector<float> points;
    };
    struct member {
        int node;
        std::array<float, max_coordinates> radii;
    };
    struct family {
        std::vector<shared_ring> rings;
        std::vector<member> members;
    };
    //! The layers' prefixes form a binary tree, whose root is node 0. Fork i leads to the
    //! nodes 2i + 1 and 2i + 2.
    struct fork {
        int node;
        int row;
    };

    //! Whether the labels are Gray, on few enough layers.
    static bool suits(const factor& f);
    //! `length` is that of the factor's points.
    ring_sums(const factor& f, double length);

    void
    mean(const_rows u, const_rows priors, int count, rows out, shortlist*) const override;
    void extrinsic(
        const_rows u, const_rows priors, int count, rows out, shortlist*) const override;

    int bits;
    int coordinates;
    float length;
    bool is_polar = false; // a window or a shared ring needs u's angles and magnitudes
    std::vector<family> families;
    std::vector<fork> forks; // each after the one that leads to it
};

} // namespace gr::gpsk
