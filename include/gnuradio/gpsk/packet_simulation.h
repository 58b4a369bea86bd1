// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <gnuradio/gpsk/constellation.h>
#include <gnuradio/gpsk/packet_counts.h>
#include <gnuradio/gpsk/packet_mode.h>
#include <string>

namespace gr::gpsk {

/*!
 * \brief A radio link for simulate_packets(). Times are in symbols, and frequencies are
 * shares of the symbol rate.
 *
 * Each packet meets a fresh channel, at a random fraction of a sample. Its carrier and
 * clock offsets have the given sizes and random signs. An infinite k_factor is a fixed
 * channel of unit gains.
 */
struct packet_link {
    int rx_antennas = 1;
    int tx_antennas = 0; //!< 0 means T
    int sps = 4;
    std::string fec = "cc";
    int payload_bytes = 256;
    double k_factor = 0;
    double doppler = 0;
    double carrier_offset = 0.05;
    double clock_ppm = 50;
    double delay_spread = 0;   //!< rms: of tdl-a to tdl-e, or of two equal paths if flat
    double skew = 0;           //!< by which every second transmit antenna is late
    double rx_skew = 0;        //!< the same for the receive antennas
    bool perfect_sync = false; //!< tell the receiver the true timing, clock and carrier
    bool feedback = true;      //!< iterate on a header or a payload that fails
    uint64_t seed = 0;
    int max_rounds = default_max_rounds; //!< of that
    double sample_rate = 1e6; //!< in Hz, which places the profiles that are given in ns
    std::string profile = "flat"; //!< this and the rest are as in mimo_channel
    double tx_correlation = 0;
    double rx_correlation = 0;
    double phase_noise = 0;
    //! With OFDM, sps has no effect, and "symbol" means a sample.
    std::string waveform = "single-carrier";
};

//! Sends packets through the transmitter and the receiver that the blocks use, at this
//! mean Es/N0 for each receive antenna. It runs on the calling thread.
GPSK_API packet_counts simulate_packets(const constellation::sptr& constellation,
                                        const packet_link& link,
                                        double snr_db,
                                        int packets);

} // namespace gr::gpsk
