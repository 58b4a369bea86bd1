// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code.h"
#include "support/check.h"
#include "support/numbers.h"

#include <gnuradio/gpsk/constellation.h>

#include <algorithm>
#include <memory>

namespace gr::gpsk {

//! A constellation's definition, for the packet modem. Refuses a null pointer.
inline const std::shared_ptr<const code>&
packet_code_of(const constellation::sptr& constellation)
{
    return present(constellation)->definition();
}

//! The same for all else, which needs a unitary code.
inline const std::shared_ptr<const code>& code_of(const constellation& constellation)
{
    const std::shared_ptr<const code>& c = constellation.definition();
    if (c->sphere)
        refuse("{} is not unitary, so it goes only in packets (use packet_tx and "
               "packet_rx, or try gray:{})",
               c->name,
               std::min(floor_log2(c->size()), 16));
    return c;
}

inline const std::shared_ptr<const code>&
code_of(const constellation::sptr& constellation)
{
    return code_of(*present(constellation));
}

} // namespace gr::gpsk
