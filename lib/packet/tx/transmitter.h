// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/tx/framer.h"
#include "spacetime/encode/stream_encoder.h"
#include "support/recent.h"
#include "waveform/waveform.h"

#include <cstdint>
#include <memory>
#include <vector>

namespace gr::gpsk {

//! Turns payloads into bursts of samples, which are read out in pieces of any size.
class transmitter
{
public:
    explicit transmitter(std::unique_ptr<modulator> waveform);

    // Any thread may call these five.
    int tx_antennas() const { return d_modulator->antennas(); }
    //! Refuses a code whose block length is below the antenna count.
    void check(const transmission_mode& mode) const;
    //! A sample's mean power within a burst, summed over the antennas.
    double mean_power(const transmission_mode& mode) const;
    //! The energy of a slot on one chain. Over the noise's variance it is Es/N0.
    double symbol_energy(const transmission_mode& mode) const
    {
        return mean_power(mode) * d_modulator->samples_per_slot();
    }
    int64_t burst_length(const transmission_mode& mode, int byte_count) const;

    //! Starts a burst, in place of any that is not finished. Only a code's first burst
    //! allocates.
    void load(const transmission_mode& mode,
              const uint8_t* payload,
              int64_t byte_count,
              int sequence);

    //! The samples of the burst that are still to be read.
    int64_t remaining() const { return d_modulator->remaining(); }
    //! Writes up to `room` samples to out[antenna][offset] and on, and returns how many.
    int read(sample* const* out, int64_t offset, int room)
    {
        return d_modulator->read(out, offset, room);
    }

private:
    int slots_of(const transmission_mode& mode, int byte_count) const;
    double peak(const transmission_mode& mode) const;
    //! Deals a section's codewords to the chains, from slot `at`. Returns the next slot.
    int encode(const std::shared_ptr<const code>& c,
               const std::vector<int32_t>& indices,
               int at);

    std::unique_ptr<modulator> d_modulator;
    framer d_framer;
    recent<const code*, stream_encoder> d_encoders{ 8 }; // each keeps its code alive
    std::vector<int32_t> d_chain;
};

} // namespace gr::gpsk
