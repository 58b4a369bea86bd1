// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fuzz/choices.h"
#include "sim/packets/modem_settings.h"

#include <memory>
#include <vector>

namespace gr::gpsk::fuzz {

//! A transmitter and a receiver with chosen settings, which checks what is delivered.
class link
{
public:
    using signal = std::vector<sample>;

    //! Without `any_burst` it has the single carrier and a unitary code.
    link(choices& choose, bool any_burst);

    const std::shared_ptr<const code>& definition() const { return d_code; }
    const modem_settings& settings() const { return d_settings; }
    //! Whether the receiver reads any code that a header names.
    bool follows() const { return d_follows; }
    receiver& listener() { return d_receiver; }

    //! The only payload that a packet of this length and sequence number may have.
    static bytes payload(int length, int sequence);
    //! A good packet, as a receive antenna hears it.
    signal burst(int length, int sequence);

    //! Gives each antenna the same signal, or each its own, `step` samples at a time.
    void push(const signal& heard, int step);
    void push(const std::vector<signal>& heard, int step);
    //! Sends a good packet, and says whether it arrived.
    bool carries_a_packet();

private:
    void check(const received_packet& packet);

    std::shared_ptr<const code> d_code;
    modem_settings d_settings;
    transmission_mode d_mode;
    bool d_follows;
    transmitter d_transmitter;
    int d_last_sequence = -1;
    receiver d_receiver;
};

} // namespace gr::gpsk::fuzz
