// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <gnuradio/gpsk/constellation.h>
#include <gnuradio/sync_block.h>
#include <memory>

namespace gr::gpsk {

/*!
 * \brief Compares sent indices (input 0) with decoded ones (input 1).
 *
 * The optional float outputs give the block error rate and the bit error rate so far,
 * once for each codeword. Bits are those that the demapper would put out, counted as
 * each group ends. With a window, the outputs forget the past with that time constant,
 * in codewords, so that they follow a slider. The getters always cover everything
 * since the start or the last reset().
 *
 * With a max_lag, up to 10,000 codewords, it finds by how much either input lags the
 * other, and follows a change. It judges after every 256 codewords, and needs indices
 * that do not repeat within max_lag, or it may take any lag that fits. If the first lag
 * that it finds is not 0, the counts start again there. A later change counts as the
 * errors that it causes. With a max_lag of 0 the inputs are compared as they come.
 */
class GPSK_API error_rate : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<error_rate>;

    static sptr
    make(const constellation::sptr& constellation, int window = 0, int max_lag = 0);

    //! Wrong codewords over all codewords; 0 before the first.
    virtual double bler() const = 0;
    //! Wrong bits over all bits; 0 before the first.
    virtual double ber() const = 0;
    //! The codewords compared.
    virtual uint64_t blocks() const = 0;
    //! The codewords that were wrong.
    virtual uint64_t block_errors() const = 0;
    //! The bits compared.
    virtual uint64_t bits() const = 0;
    //! The bits that were wrong.
    virtual uint64_t bit_errors() const = 0;
    //! How many indices were out of range. Each made its codeword a wrong one.
    virtual uint64_t invalid_indices() const = 0;
    //! The codewords by which the decoded indices come later than the sent ones: negative
    //! if they come earlier, and 0 until a lag is found.
    virtual int lag() const = 0;
    //! Start counting again, also while the flowgraph runs.
    virtual void reset() = 0;
};

} // namespace gr::gpsk
