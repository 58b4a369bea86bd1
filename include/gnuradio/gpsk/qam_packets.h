// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gpsk/api.h>
#include <gnuradio/gpsk/packet_simulation.h>
#include <gnuradio/gpsk/qam_codebook.h>

namespace gr::gpsk {

/*!
 * \brief Sends packets by Alamouti's code with QAM, and returns how many were delivered.
 *
 * A packet is the modem's payload section: the payload and a CRC's four bytes, through
 * the same FEC and interleaver. It has no preamble or header, and meets a fresh flat
 * channel at one sample per slot, in perfect synchronisation. So echoes, skews, OFDM and
 * offsets other than 0 or the defaults are refused, and the other settings of the modem
 * have no effect.
 *
 * A pilot_interval of 0 tells the receiver the gains. Any other is the simulator's, with
 * the packet as the frame. The Viterbi decoder gets each bit's LLR, summed over all the
 * levels of its axis. That is exact for known gains that hold for a codeword. Otherwise
 * the detector is zero forcing, and counts the estimate's error as noise.
 */
GPSK_API int simulate_qam_packets(const qam_codebook::sptr& code,
                                  const packet_link& link,
                                  double snr_db,
                                  int packets,
                                  int pilot_interval = 0);

//! The slots that a packet of simulate_qam_packets() takes, with its pilots.
GPSK_API int qam_packet_slots(const qam_codebook::sptr& code,
                              const packet_link& link,
                              int pilot_interval = 0);

} // namespace gr::gpsk
