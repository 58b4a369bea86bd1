// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/scheme.h"

#include <cstdint>

namespace gr::gpsk {

/*!
 * Finds the bytes behind LLRs whose signs have no error, at a tenth of the Viterbi
 * decoder's cost. Signs that form a codeword are the most likely one.
 *
 * \param llrs one for each bit of the mother code, and four more, of any value
 * \return false at the first sign that fits no codeword, with `data` partly written
 */
bool invert_codeword(const int8_t* llrs,
                     int byte_count,
                     const fec_scheme& fec,
                     uint8_t* data);

} // namespace gr::gpsk
