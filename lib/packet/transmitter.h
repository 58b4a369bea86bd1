// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "packet/framer.h"
#include "spacetime/stream_encoder.h"
#include "support/planes.h"

namespace gr::gpsk {

//! Turns payloads into bursts of samples, which are read out in pieces of any size.
class transmitter
{
public:
    transmitter(const std::shared_ptr<const code>& c,
                int tx_antennas,
                int sps,
                fec_mode fec);

    int tx_antennas() const { return d_encoder.tx_antennas(); }
    double mean_power() const { return d_mean_power; }
    int64_t burst_length(int byte_count) const;

    //! Starts a burst, in place of any that is not finished.
    void load(const uint8_t* payload, size_t byte_count, int sequence);

    //! The samples of the burst that are still to be read.
    int64_t remaining() const { return d_length - d_position; }
    //! Writes up to `room` samples to out[antenna][offset] and on, and returns how many.
    int read(sample* const* out, int64_t offset, int room);

private:
    //! Writes a reference and codewords to the symbols at `at`, and returns their end.
    int
    encode_section(stream_encoder& encoder, const std::vector<int32_t>& indices, int at);
    void shape(int antenna, int first_symbol, int symbols);

    framer d_framer;
    stream_encoder d_header_encoder;
    stream_encoder d_encoder;
    int d_sps;
    std::vector<std::vector<float>> d_taps; // for each sample of a symbol
    double d_mean_power = 0;
    std::vector<std::vector<sample>> d_symbols; // with silence on both sides
    planes d_split;
    planes d_shaped; // an item for each sample of a symbol
    int64_t d_length = 0;
    int64_t d_position = 0;
};

} // namespace gr::gpsk
