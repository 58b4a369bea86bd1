// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::gpsk {

//! The mean information in a bit, from 0 to 1, if its LLRs can be believed. It takes
//! at least 16, and may leave out the last 15.
double mutual_information(const float* llrs, int count);

//! Whether a long block's LLRs hold less information than the code's rate, so that no
//! decoder can mend it from them alone. It is quick to say no.
bool falls_short(const float* llrs, int count, double code_rate);

//! Tells a hopeless block from one that is still converging, by the information that each
//! round gives the decoder. It has to reach about the code's rate.
class convergence_monitor
{
public:
    convergence_monitor(double code_rate, int bits) : d_rate(code_rate), d_bits(bits) {}

    //! Takes the information before the first round, and then after each.
    bool is_hopeless(double information);

private:
    double d_rate;
    int d_bits;
    int d_rounds = 0;
    double d_last = 0;
    bool d_had_stalled = false;
    bool d_is_falling = false;
    bool d_has_fallen = false;
};

} // namespace gr::gpsk
