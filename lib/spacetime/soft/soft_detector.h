// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"
#include "spacetime/detect/statistic.h"

#include <array>
#include <memory>
#include <vector>

namespace gr::gpsk {

/*!
 * Exact max-log LLRs, for a code of 2^b codewords: for each bit of the label, the
 * greatest Re <z, u> among the points that have a 1 there, less the greatest among the
 * others.
 *
 * Gray labels decompose: on a ring, the nearest point with the other value of a bit lies
 * half a step beyond the nearest place where that bit changes. Other labels are searched
 * exhaustively.
 */
class soft_detector
{
public:
    //! Layers whose rings differ only in their radii, and so share their angles' work.
    struct layer_family {
        static constexpr int most_members = 16;
        struct member {
            std::array<float, max_coordinates> radii;
            int first_label;
        };
        //! A Gray bit holds for runs of a ring's digits, so it is a square wave round it.
        struct ring_bit {
            int ring;
            int bit; // of the label, from the least significant
            float cycles_per_step;
            float first_cycles; // the wave's phase at digit 0
            float turns_per_cycle;
            float half_step; // in turns
        };
        layer rings; // of the first member
        std::vector<ring_bit> ring_bits;
        std::vector<member> members;
    };
    //! One factor of the code. It has either families or a table.
    struct part {
        int bits;
        int coordinates;
        std::vector<layer_family> families;
        std::vector<float> table; // the points in the order of their labels
    };

    //! Refuses a code whose size is no power of two.
    explicit soft_detector(const code& c);

    int bits() const { return d_bits; }

    //! Writes bits() LLRs times `scale` for each of up to batch_size statistics, most
    //! significant bit first. A statistic that is not finite gives zeros.
    void llrs(const_rows u, int count, float scale, float* out) const;

private:
    std::vector<part> d_parts;
    int d_bits;
    float d_factor_scale;
};

//! What turns Re <z, u> into a log-likelihood, for unit gains at the SNR rho.
inline double differential_llr_scale(double rho) { return 2 * rho * rho / (1 + 2 * rho); }

} // namespace gr::gpsk
