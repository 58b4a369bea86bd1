// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/gpsk/constellation.h>
#include <memory>

namespace gr::gpsk {

/*!
 * \brief Bytes to int32 codeword indices.
 *
 * Bits are read most significant first. A code of 2^b codewords takes b bits as one
 * Gray-like label. Any other size takes group_bits() bits as a number and sends its
 * group_length() digits in base size, most significant first.
 *
 * The tail of a finite stream goes out as a short group: the fewest codewords that
 * hold its bits, padded with zero bits. A tag moves to the codeword that carries the
 * first bit of its byte.
 */
class GPSK_API mapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<mapper>;

    static sptr make(const constellation::sptr& constellation);
};

} // namespace gr::gpsk
