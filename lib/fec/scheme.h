// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace gr::gpsk {

using bytes = std::vector<uint8_t>;

//! The mother code: K = 7 and rate 1/2, with its generators as gr-fec writes them. Bit d
//! of each is its tap on the input d steps ago.
constexpr int constraint_length = 7;
constexpr int generators[] = { 109, 79 };

//! A choice of error correction. It is a wire format: docs/packet-format.md specifies it.
struct fec_scheme {
    std::string_view name;
    int format; //!< the version of the packets that use it
    int field;  //!< what their headers call it
    //! Which of the mother code's bits are sent, as a repeating pattern of 1 and 0.
    //! Without one, the bytes go uncoded.
    std::string_view kept;

    bool is_coded() const { return !kept.empty(); }
    double rate() const;
    //! The bits on the air for so many bytes.
    int sent_bits(int byte_count) const;
};

//! The bits that the mother code makes of so many bytes, with its tail.
constexpr int mother_bits(int byte_count)
{
    return 2 * (8 * byte_count + constraint_length - 1);
}

const std::vector<fec_scheme>& fec_schemes();
//! Refuses an unknown name.
const fec_scheme& fec_named(std::string_view name);

} // namespace gr::gpsk
