// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio/usrp_report.h"

#include <string>

namespace gr::gpsk {

// The message is (uhd_async_msg . {event_code: (symbol ...), channel: uint64, ...}).
usrp_report::usrp_report(const pmt::pmt_t& message)
{
    if (!pmt::is_pair(message) || !pmt::is_dict(pmt::cdr(message)))
        return;
    const auto field = [&message](const char* key) {
        return pmt::dict_ref(pmt::cdr(message), pmt::intern(key), pmt::PMT_NIL);
    };
    for (auto rest = field("event_code"); pmt::is_pair(rest); rest = pmt::cdr(rest)) {
        const std::string code = pmt::write_string(pmt::car(rest));
        late = late || code == "time_error";
        underflow = underflow || code == "underflow" || code == "underflow_in_packet" ||
                    code == "seq_error" || code == "seq_error_in_burst";
    }
    if (const pmt::pmt_t number = field("channel"); pmt::is_uint64(number))
        channel = pmt::to_uint64(number);
}

} // namespace gr::gpsk
