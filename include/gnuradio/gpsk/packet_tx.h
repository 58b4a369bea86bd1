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
 * sample has a tag with its length on every output, whose key is length_tag.
 * tx_antennas is 1 to T, or 0 for T. fec is "cc1/2", "cc2/3", "cc3/4" or "cc5/6", which
 * send packet format 2 and suit the gray codes best; or "cc" or "none", for format 1.
 *
 * With the waveform "ofdm", "ofdm:N" or "ofdm:N:PREFIX" a burst is OFDM symbols instead
 * of pulses, and sps has no effect.
 *
 * A filter or a resampler holds a burst's end back until more samples come. `padding`
 * (0 to 10,000,000) ends each burst with so many zeros, which its length includes.
 * Between bursts there is no output, or with idle_zeros as many untagged zeros as the
 * next block takes: then a sink or a throttle must set the pace, and no block may expect
 * a tagged stream.
 *
 * PDUs arrive on the port "pdus" and wait in a queue. When more than max_queued wait, the
 * oldest is dropped and counted. With 0 none is, and the block warns once when the delay
 * passes a second and keeps growing, and once at 16 MiB.
 *
 * A symbol, alone or as the second of a pair, is sent as its text's bytes.
 * Packets are numbered from 0, modulo 2^24. Any other message, or one that is too long,
 * is logged, counted and skipped. The message pmt.PMT_EOF ends the streams after the
 * bursts that came before it, and so does the sender's end if no input is connected. In a
 * second run the numbers go on, and a burst that was cut off goes again.
 *
 * The optional input takes bytes, with a length_tag of 1 to 8,192 on each packet's first.
 * It is read only as fast as bursts go out, and only while no PDU waits. A packet's other
 * tags are its metadata. Untagged bytes are skipped, as is a packet that the next length
 * tag cuts short. The input's end ends the streams, after a last packet that may be
 * shorter than its tag.
 *
 * The symbols "tx_code" (a spec, but no file) and "tx_fec" in the metadata choose for
 * that packet alone. The rest becomes tags on the burst's first sample, and "tx_eob" on
 * its last. "tx_time" may be (whole seconds, fraction) or seconds, and leaves as gr-uhd's
 * tuple. A packet with a bad "tx_code", "tx_fec" or "tx_time" is skipped. Length tags,
 * and keys that start with "rx_", are left out, so packet_rx may feed this block.
 *
 * For each burst written, the port "sent" has a dictionary: the metadata, "sequence",
 * "length" in bytes, "sample_offset" and "burst_length". The ports "packets_sent",
 * "refused_messages" and "dropped_packets" send (name . count) when the count changes.
 *
 * At the start it enlarges the input buffers of the tagged-stream blocks downstream, to
 * hold 8,192 bytes in its code or in the slowest built-in one, or min_output_buffer if
 * that is more. A longer burst is skipped if such a block comes next. One that writes
 * samples needs a min_output_buffer of its own, of twice its longest output; a warning
 * names it.
 */
class GPSK_API packet_tx : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<packet_tx>;
    static sptr make(const constellation::sptr& constellation,
                     int tx_antennas = 0,
                     int sps = 4,
                     const std::string& fec = "cc",
                     const std::string& waveform = "single-carrier",
                     int padding = 0,
                     bool idle_zeros = false,
                     const std::string& length_tag = "packet_len",
                     int max_queued = 0);

    //! The code of the packets whose metadata names none.
    virtual constellation::sptr code() const = 0;
    //! Change it, from the next burst that starts. T must be at least the antenna count.
    virtual void set_code(const constellation::sptr& constellation) = 0;
    //! The error correction of the packets whose metadata names none.
    virtual std::string fec() const = 0;
    //! Change it, from the next burst that starts.
    virtual void set_fec(const std::string& fec) = 0;

    //! The samples in the burst for a payload of so many bytes, with the padding.
    virtual int64_t burst_length(int bytes) const = 0;
    //! A sample's mean power within a burst before its padding, summed over the antennas.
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
    //! The messages, packets and runs of untagged bytes that were skipped.
    virtual uint64_t refused_messages() const = 0;
    //! The PDUs that gave way to newer ones, under max_queued.
    virtual uint64_t dropped_packets() const = 0;
};

} // namespace gr::gpsk
