// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::gpsk {

/*!
 * The Viterbi decoder of the mother code. gr-fec's would take a third of the OFDM
 * receiver's time, and keeps only six bits of each input.
 *
 * The low bits of a path's metric name the state that the path had up to six steps ago.
 * So taking the greater metric also records the choice, and the way back takes six steps
 * at a time.
 */
class viterbi_decoder
{
public:
    /*!
     * Decodes a trellis that starts and ends in state 0. It has under 130,000 steps, so
     * that no metric overflows.
     *
     * \param llrs two for each step, at any one scale, from -128 to 127; positive is 1
     * \param bits receives each step's input on the most likely path
     */
    void decode(const int32_t* llrs, int steps, uint8_t* bits);

private:
    std::vector<uint8_t> d_origins; // of each state's path, for each six steps
};

} // namespace gr::gpsk
