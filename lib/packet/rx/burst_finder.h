// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/rx/header_reader.h"

#include <cstdint>
#include <memory>
#include <optional>

namespace gr::gpsk {

/*!
 * Finds bursts in a stream, and reads their headers.
 *
 * Payloads are searched too. So a burst that was cut off, or a header that claims too
 * much, costs no later packet: the next good header ends it.
 */
class burst_finder
{
public:
    struct found_burst {
        demodulator& source; //!< at the end of a good header, until the next call
        std::optional<packet_header> header; //!< nothing if it was damaged
        design shape;
        //! The samples that it takes to know of this burst, however calls cut the stream.
        int64_t known_at;
    };

    //! `likely` is the design whose header is tried first.
    burst_finder(std::unique_ptr<synchroniser> waveform, design likely, int max_rounds);

    const synchroniser& waveform() const { return *d_waveform; }

    //! The next burst, if the samples so far show one.
    std::optional<found_burst> next(const history& samples);
    //! The last one's payload lasts until this sample.
    void expect_payload(const history& samples, int64_t end);
    //! Starts afresh from this sample. Returns whether that cuts a burst's header short.
    bool restart(int64_t offset);

private:
    bool start_header(const history& samples);
    bool gives_way(const history& samples, int64_t try_end);

    std::unique_ptr<synchroniser> d_waveform;
    header_reader d_header_reader;
    demodulator* d_burst = nullptr;     // whose header is being read
    std::optional<sample_range> d_next; // a later preamble, which is not yet measured
    // A preamble that is within a payload or not certain is likely false, so it counts
    // only with a good header.
    bool d_is_certain = false;
    int64_t d_known_at = 0;
    int64_t d_payload_end = INT64_MIN;
};

} // namespace gr::gpsk
