// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gpsk/constellation.h>

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace gr::gpsk {

//! The rounds that the iterative receiver may spend on a packet, unless it is told.
constexpr int default_max_rounds = 16;

//! The choices of error correction for packets.
GPSK_API std::vector<std::string> fec_names();

//! A waveform's name in its standard spelling, and its sizes, which only OFDM has: the
//! single carrier's are 0. The last three fields are for both.
struct waveform_info {
    std::string name;
    int fft_size = 0;
    int prefix = 0;
    int subcarriers = 0;
    double bandwidth = 0; //!< that a burst fills, over the sample rate
    //! In packet_rx's unit. Beyond it the signal leaves the sampled band.
    double widest_carrier_offset = 0;
    //! The samples that stand for a symbol in the receiver's search for tones.
    int time_scale = 0;
};

//! Refuses a bad name, or a bad sps.
GPSK_API waveform_info describe_waveform(const std::string& waveform, int sps = 4);

//! The error correction that a code's packets get when `fec` is asked for. A shell code
//! cannot take the default, "cc", and gets its recommended one instead.
GPSK_API std::string packet_fec(const constellation::sptr& constellation,
                                const std::string& fec = "cc");

//! The payload bits in each time slot of a long packet. Refuses a code that the error
//! correction does not take.
GPSK_API double packet_rate(const constellation::sptr& constellation,
                            const std::string& fec);

//! The energy of a symbol from a packet_tx of these settings, in its samples' units. Over
//! the noise's variance it is the Es/N0 that packet_rx reports.
GPSK_API double symbol_energy(const constellation::sptr& constellation,
                              int tx_antennas = 0,
                              int sps = 4,
                              const std::string& waveform = "single-carrier");

//! The wrong bits and all the bits in a payload before error correction, from the
//! codeword indices that were sent and those that were decided. A short last group of
//! codewords is left out.
GPSK_API std::pair<int64_t, int64_t>
coded_bit_errors(const constellation::sptr& constellation,
                 const std::string& fec,
                 const std::vector<int32_t>& sent,
                 const std::vector<int32_t>& decided);

} // namespace gr::gpsk
