// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <gnuradio/gpsk/constellation.h>
#include <gnuradio/sync_block.h>
#include <memory>
#include <string>
#include <vector>

namespace gr::gpsk {

/*!
 * \brief PDUs of 0 to 8,192 bytes to bursts, one stream for each transmit antenna.
 *
 * A burst has a preamble, a header and the payload, in root-raised-cosine pulses of sps
 * samples (2 to 16), with the whole tail. No sample's magnitude exceeds 1. Its first
 * sample has a "packet_len" tag on every output. Between bursts there is no output.
 * tx_antennas is 1 to T, or 0 for T. fec is "cc1/2", "cc2/3", "cc3/4" or "cc5/6", which
 * send packet format 2 and suit the gray codes best; or "cc" or "none", for format 1.
 *
 * With the waveform "ofdm", "ofdm:N" or "ofdm:N:PREFIX" a burst is OFDM symbols instead
 * of pulses, and sps has no effect.
 *
 * PDUs arrive on the port "pdus" and wait in a queue, which drops none. Packets are
 * numbered from 0, modulo 2^24. A message that is no PDU of bytes, or is too long, is
 * logged, counted and skipped. The message pmt.PMT_EOF ends the streams after the bursts
 * that came before it.
 *
 * The symbols "tx_code" (a spec, but no file) and "tx_fec" in a PDU's metadata choose for
 * that packet alone. A PDU with a bad one is skipped too.
 */
class GPSK_API packet_tx : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<packet_tx>;
    static sptr make(const constellation::sptr& constellation,
                     int tx_antennas = 0,
                     int sps = 4,
                     const std::string& fec = "cc",
                     const std::string& waveform = "single-carrier");

    //! The code of the packets whose metadata names none.
    virtual constellation::sptr code() const = 0;
    //! Change it, from the next burst that starts. T must be at least the antenna count.
    virtual void set_code(const constellation::sptr& constellation) = 0;
    //! The error correction of the packets whose metadata names none.
    virtual std::string fec() const = 0;
    //! Change it, from the next burst that starts.
    virtual void set_fec(const std::string& fec) = 0;

    //! The samples in the burst for a payload of so many bytes.
    virtual int64_t burst_length(int bytes) const = 0;
    //! A sample's mean power within a burst, summed over the antennas.
    virtual double mean_power() const = 0;
    //! Over the noise's variance, this is Es/N0 behind a channel of unit gains.
    virtual double symbol_energy() const = 0;
    //! Full scale's power over an antenna's mean, in dB.
    virtual double peak_to_mean_db() const = 0;
    //! The indices of the codewords that carry this payload under this sequence number.
    virtual std::vector<int32_t> codewords(const std::vector<uint8_t>& payload,
                                           int sequence) const = 0;
    //! The bursts that have been written whole. A sender can pace itself by this.
    virtual uint64_t packets_sent() const = 0;
    //! The messages that were skipped.
    virtual uint64_t refused_messages() const = 0;
};

} // namespace gr::gpsk
