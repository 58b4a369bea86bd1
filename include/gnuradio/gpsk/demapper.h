// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <gnuradio/block.h>
#include <gnuradio/gpsk/constellation.h>
#include <memory>

namespace gr::gpsk {

/*!
 * \brief Int32 codeword indices to bytes: the inverse of the mapper.
 *
 * A wrong codeword damages only its own group. The mapper's padding is less than one
 * codeword, so a code of at most 256 codewords restores a finite stream's exact length,
 * and a larger one may add up to three zero bytes. A tag moves to the first byte that
 * starts in its codeword, or else to the byte that holds the codeword. If the stream
 * ends before that byte is whole, the tag is dropped with the padding.
 */
class GPSK_API demapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<demapper>;

    static sptr make(const constellation::sptr& constellation);

    //! How many indices were out of range. Each was read as index 0.
    virtual uint64_t invalid_indices() const = 0;
};

} // namespace gr::gpsk
