// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

#include <cstdint>

namespace gr::gpsk {

//! What a message from a USRP sink's "async_msgs" port says. Any other says nothing.
struct usrp_report {
    explicit usrp_report(const pmt::pmt_t& message);

    bool late = false;
    bool underflow = false;
    uint64_t channel = 0;
};

} // namespace gr::gpsk
