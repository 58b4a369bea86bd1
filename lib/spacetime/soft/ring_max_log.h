// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"
#include "spacetime/soft/factor_methods.h"

#include <array>
#include <vector>

namespace gr::gpsk {

//! Exact max-log LLRs for Gray labels, which decompose: on a ring, the nearest point with
//! the other value of a bit lies half a step beyond the nearest place where it changes.
class ring_max_log : public max_log_method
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

    //! `length` is that of the factor's points.
    ring_max_log(const factor& f, double length);

    void llrs(const_rows u, int count, float scale, rows out) const override;

    int bits;
    int coordinates;
    float length;
    std::vector<layer_family> families;
};

} // namespace gr::gpsk
