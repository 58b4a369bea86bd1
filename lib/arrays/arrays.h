// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The blocks' plain classes, run over whole arrays. These are exported for the Python
// bindings alone: python/gpsk/arrays.py checks the shapes and explains the arguments.

#include "support/streams.h"

#include <gnuradio/gpsk/constellation.h>
#include <gnuradio/gpsk/packet_counts.h>

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

namespace gr::gpsk {
class mimo_channel;
}

namespace gr::gpsk::arrays {

//! The most samples in one call of a plain class, which counts in int.
constexpr int longest_piece = 1 << 16;

inline int piece_of(int64_t left)
{
    return static_cast<int>(std::min<int64_t>(left, longest_piece));
}

//! The samples of each antenna in turn, which someone else owns.
struct samples_view {
    const sample* first;
    int antennas;
    int64_t length;

    //! A pointer into each antenna's samples.
    std::vector<const sample*> from(int64_t offset) const
    {
        std::vector<const sample*> starts(antennas);
        for (int n = 0; n < antennas; ++n)
            starts[n] = first + n * length + offset;
        return starts;
    }
};

//! An index that is out of range is sent as 0.
GPSK_API streams encode(const constellation& code,
                        const int32_t* indices,
                        int64_t count,
                        int tx_antennas,
                        int frame_len,
                        bool differential);

// The decoders leave out a last block that is not whole.
GPSK_API std::vector<int32_t>
decode(const constellation& code, samples_view in, int frame_len, double memory);

//! `gains` is [sample][transmit antenna][receive antenna].
GPSK_API std::vector<int32_t> coherent_decode(const constellation& code,
                                              samples_view in,
                                              const sample* gains,
                                              int tx_antennas);

//! Zeros fill up a short last group.
GPSK_API std::vector<float> soft_decode(const constellation& code,
                                        samples_view in,
                                        int frame_len,
                                        double snr_db,
                                        const std::string& scaling);

//! The fading_channel block. Unless `gains` is null, it is filled for coherent_decode().
GPSK_API streams fade(samples_view in,
                      int rx_antennas,
                      double snr_db,
                      int64_t coherence,
                      double doppler,
                      double k_factor,
                      uint64_t seed,
                      std::vector<sample>* gains);

//! Refuses an array with another number of antennas than the channel has inputs.
GPSK_API streams propagate(mimo_channel& channel, samples_view in);

//! The bursts, numbered from `sequence`, with `gap` zeros after each.
GPSK_API streams encode_packets(const constellation& code,
                                const std::vector<std::string>& payloads,
                                int tx_antennas,
                                int sps,
                                const std::string& fec,
                                const std::string& waveform,
                                int gap,
                                int sequence);

//! A payload whose CRC was right, with packet_rx's metadata.
struct packet {
    std::string payload;
    int sequence;
    std::string code;
    std::string fec;
    int rounds;
    int64_t sample_offset;
    double carrier_offset;
    double delay_spread;
    std::vector<float> snr_db;
    std::vector<float> subcarrier_snr_db;
};

struct reception {
    std::vector<packet> packets;
    packet_counts counts;
};

GPSK_API reception decode_packets(const constellation::sptr& code,
                                  samples_view in,
                                  int tx_antennas,
                                  int sps,
                                  double max_carrier_offset,
                                  int max_rounds,
                                  const std::vector<constellation::sptr>& known_codes,
                                  const std::string& waveform,
                                  int workers);

} // namespace gr::gpsk::arrays
