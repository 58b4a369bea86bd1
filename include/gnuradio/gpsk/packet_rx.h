// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <gnuradio/block.h>
#include <gnuradio/gpsk/constellation.h>
#include <gnuradio/gpsk/packet_counts.h>
#include <gnuradio/gpsk/packet_mode.h>
#include <memory>
#include <string>
#include <vector>

namespace gr::gpsk {

/*!
 * \brief One stream for each receive antenna (1 to 64) to PDUs: the inverse of packet_tx.
 *
 * It has rx_antennas inputs, and needs no gain control or threshold. It removes DC,
 * steady tones and impulses. sps must be the sender's; tx_antennas only refines the SNR
 * that is reported. max_carrier_offset is the range that it searches to each side, as a
 * share of the symbol rate: at most sps / 2 - 0.68, and at most 2. The search costs more
 * for each further 0.1.
 *
 * An "rx_time" tag says that samples were lost, unless it agrees with the last one and
 * the sample rate. The packet that holds such a gap, or a sample that is not finite, is
 * dropped. Swapped I and Q is found and undone for each burst.
 *
 * The waveform must be the sender's too. For OFDM, carrier offsets are shares of the
 * sample rate, up to 0.5, and at least two subcarriers are searched.
 *
 * With no code (null, or None) it follows each header, to any built-in code that format 2
 * can name or one of known_codes, which is how it gets your own layers. With a code, it
 * reads that and known_codes alone. A packet that fails its CRC gets up to max_rounds (0
 * to 100) of iterative decoding.
 *
 * Payloads are decoded by so many workers (0 to 64), which are threads beside the block's
 * own, with the same output in the same order. worker_thread is one worker.
 *
 * With realtime, which is for a radio, the block never waits for its workers, and has at
 * least one. When they are behind, each packet gets its first pass before any gets more,
 * and the dearest work is dropped first. A packet that is lost so counts as an overload.
 * Without it, the output never depends on timing.
 *
 * Packets whose CRC is right leave on the port "pdus", with this metadata: "sequence",
 * "code", "fec", "rounds", "sample_offset" (of the burst's first sample, so negative if
 * it began before the input), "carrier_offset" (over the symbol rate) and "snr_db" (Es/N0
 * at each antenna).
 *
 * It also has "delay_spread" (rms, in samples) and, for OFDM, "subcarrier_snr_db". A
 * burst that had I and Q swapped has "swapped_iq".
 *
 * After an "rx_time" tag it has "rx_time" too: that of the burst's first sample, as
 * (whole seconds, fraction). This needs the source's "rx_rate" tag, or a sample_rate
 * above 0, in hertz. That overrides the tag, as it must behind a resampler.
 *
 * Each of the eight counters is also a port, which sends (name . count) when the count
 * changes. The counts and "sample_offset" start from 0 in each run. They go on across
 * lock() and unlock(), where GNU Radio discards the samples in its buffers. A packet is
 * counted before it is published. No counter ever falls.
 *
 * Two optional ports report on every packet that was demodulated to its end, with the
 * same metadata and also "crc_ok" and "length". "decisions" has the codeword
 * indices before error correction, and "statistics" the decision statistics of the first
 * 1,024 codewords at unit length, K complex numbers each.
 */
class GPSK_API packet_rx : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<packet_rx>;
    static sptr make(const constellation::sptr& constellation = nullptr,
                     int rx_antennas = 1,
                     int tx_antennas = 0,
                     int sps = 4,
                     double max_carrier_offset = 0.05,
                     int max_rounds = default_max_rounds,
                     const std::vector<constellation::sptr>& known_codes = {},
                     const std::string& waveform = "single-carrier",
                     double sample_rate = 0,
                     bool worker_thread = false,
                     int workers = 0,
                     bool realtime = false);

    //! Change the code, or with none follow each header. A packet that is arriving is
    //! lost, and the counters go on. Any thread may call it; it acts from the next
    //! samples. T must be at least tx_antennas, or it throws and nothing changes.
    virtual void set_code(const constellation::sptr& constellation) = 0;
    //! Change the known codes, in the same way.
    virtual void set_known_codes(const std::vector<constellation::sptr>& known_codes) = 0;

    //! The samples that it has read, less those that the workers are behind. Each whole
    //! packet among them has been counted and published.
    virtual uint64_t samples_settled() const = 0;

    //! All the counters, as they stood at one moment.
    virtual packet_counts counts() const = 0;
    //! The bursts found, each once it has its outcome.
    uint64_t detections() const { return counts().detections; }
    //! The preambles that no good header followed.
    uint64_t header_failures() const { return counts().header_failures; }
    //! The good headers that named a code or format version that it does not read.
    uint64_t code_mismatches() const { return counts().code_mismatches; }
    //! The packets cut short by lost samples, NaN, a new packet or the stream's end.
    uint64_t interruptions() const { return counts().interruptions; }
    //! The payloads whose CRC was wrong.
    uint64_t crc_failures() const { return counts().crc_failures; }
    //! The header and CRC failures in which echoes were stronger than the noise.
    uint64_t echo_failures() const { return counts().echo_failures; }
    //! The packets given up for lack of time, with realtime.
    uint64_t overloads() const { return counts().overloads; }
    //! The packets delivered.
    uint64_t packets_ok() const { return counts().packets_ok; }
};

} // namespace gr::gpsk
