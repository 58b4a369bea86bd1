// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <volk/volk_alloc.hh>

#include <cstdint>

namespace gr::gpsk {

/*!
 * The a-posteriori decoder of the mother code, after Bahl, Cocke, Jelinek and Raviv, for
 * a trellis that is decoded round after round.
 *
 * It works on 16-bit logarithms, where ln(e^a + e^b) is a + max(0, c - (a - b) / 2) for
 * a >= b. The trellis is cut into 16 stretches, one for each lane of a vector, and a
 * stretch into windows that fit the cache. A recursion starts a little outside its
 * stretch or window, from the metrics that the last round found there. Every target gives
 * the same result.
 */
class bcjr_decoder
{
public:
    static constexpr int stretches = 16;
    static constexpr int per_nat = 16; //!< the unit of its LLRs
    static constexpr int most_llr = 15 * per_nat;

    //! Takes up a trellis that starts and ends in state 0, with no LLR known. Each step
    //! has two coded bits.
    void start(int steps);

    //! Where a coded bit is in llrs() and extrinsic(). It depends on the steps alone.
    int place_of(int bit) const
    {
        return bit % (2 * d_length) * stretches + bit / (2 * d_length);
    }
    //! For the caller to set, as the logarithm of P(1) / P(0), within most_llr of 0.
    int16_t* llrs();

    //! Runs a round, and writes the first steps' likeliest inputs, the earliest highest.
    void decode(int byte_count, uint8_t* data);
    //! After a round: what all the other bits say of each, within most_llr of 0.
    const int16_t* extrinsic() const { return d_extrinsic.data(); }

private:
    int d_length = 0; // of a stretch, in steps
    volk::vector<int16_t> d_llrs;
    volk::vector<int16_t> d_extrinsic;
    volk::vector<uint16_t> d_inputs;  // 16 steps' in each
    volk::vector<uint16_t> d_forward; // the metrics before each step of a window
    volk::vector<uint16_t> d_edges;   // those that start each recursion
};

} // namespace gr::gpsk
