// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/framer.h"
#include "spacetime/stream_encoder.h"
#include "waveform/waveform.h"

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::gpsk {

//! Turns payloads into bursts of samples, which are read out in pieces of any size.
class transmitter
{
public:
    //! Refuses a code whose block length is below the modulator's antenna count.
    transmitter(std::unique_ptr<modulator> waveform, const transmission_mode& mode);

    int tx_antennas() const { return d_modulator->antennas(); }

    //! A sample's mean power within a burst, summed over the antennas.
    double mean_power() const;
    int64_t burst_length(int byte_count) const;

    //! Starts a burst, in place of any that is not finished.
    void load(const uint8_t* payload, int64_t byte_count, int sequence);

    //! The samples of the burst that are still to be read.
    int64_t remaining() const { return d_modulator->remaining(); }
    //! Writes up to `room` samples to out[antenna][offset] and on, and returns how many.
    int read(sample* const* out, int64_t offset, int room)
    {
        return d_modulator->read(out, offset, room);
    }

private:
    int slots_of(int byte_count) const;
    double peak() const;
    //! Deals a section's codewords to the chains, from slot `at`. Returns the next slot.
    int encode(stream_encoder& encoder, const std::vector<int32_t>& indices, int at);

    std::unique_ptr<modulator> d_modulator;
    transmission_mode d_mode;
    framer d_framer;
    stream_encoder d_header_encoder;
    stream_encoder d_encoder;
    std::vector<int32_t> d_chain;
};

} // namespace gr::gpsk
