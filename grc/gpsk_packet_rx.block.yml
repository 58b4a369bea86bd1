# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_packet_rx
# Companion's search reads only the ID and the label.
label: "GPSK Packet Receiver\nAlamouti-type MIMO STBC"
flags: [python, cpp]

parameters:
-   id: constellation
    label: Code (None = any)
    dtype: raw
    default: code
-   id: known_codes
    label: Known Codes
    dtype: raw
    default: '[]'
    hide: ${ 'none' if known_codes else 'part' }
-   id: tx_antennas
    label: TX Antennas (0 = all)
    dtype: int
    default: '0'
    hide: ${ 'none' if tx_antennas else 'part' }
-   id: rx_antennas
    label: RX Antennas
    dtype: int
    default: '2'
-   id: waveform
    label: Waveform
    dtype: string  # not enum, so that it may be typed, or be a variable
    default: single-carrier
    options: [single-carrier, ofdm, 'ofdm:128', 'ofdm:256', 'ofdm:512', 'ofdm:1024',
        'ofdm:2048']
-   id: sps
    label: Samples / Symbol
    dtype: int
    default: '4'
    hide: ${ 'all' if waveform.startswith('ofdm') and 2 <= sps <= 16 else 'none' }
-   id: max_carrier_offset
    label: ${ 'Max Offset / Sample Rate' if waveform.startswith('ofdm') else
        'Max Offset / Symbol Rate' }
    dtype: real
    default: '0.05'
    hide: part
-   id: max_rounds
    label: Max Rounds
    dtype: int
    default: '16'
    hide: part
-   id: show_reports
    label: Report Outputs
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: show_counters
    label: Counter Outputs
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: sample_rate
    label: Sample Rate (0 = from tags)
    dtype: real
    default: '0'
    hide: ${ 'none' if sample_rate else 'part' }
-   id: workers
    label: Workers
    dtype: int
    default: '0'
    hide: ${ 'none' if workers else 'part' }
-   id: realtime
    label: Real Time
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if realtime else 'part' }
-   id: worker_thread  # for flowgraphs that were saved with it
    label: Worker Thread
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'part' if worker_thread else 'all' }

inputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ min(rx_antennas, 64) }

outputs:
-   id: pdus
    domain: message
    optional: true
-   id: decisions
    domain: message
    optional: true
    hide: ${ not show_reports }
-   id: statistics
    domain: message
    optional: true
    hide: ${ not show_reports }
-   id: packets_ok
    domain: message
    optional: true
    hide: ${ not show_counters }
-   id: header_failures
    domain: message
    optional: true
    hide: ${ not show_counters }
-   id: crc_failures
    domain: message
    optional: true
    hide: ${ not show_counters }
-   id: code_mismatches
    domain: message
    optional: true
    hide: ${ not show_counters }
-   id: interruptions
    domain: message
    optional: true
    hide: ${ not show_counters }
-   id: echo_failures
    domain: message
    optional: true
    hide: ${ not show_counters }
-   id: detections
    domain: message
    optional: true
    hide: ${ not show_counters }
-   id: overloads
    domain: message
    optional: true
    hide: ${ not (show_counters and realtime) }

# Companion shows a failed assertion's text, so each starts with its reason.
asserts:
- ${ 'The Code must be a GPSK Constellation, or None.' and
    (constellation is None or isinstance(constellation, gpsk.constellation)) }
- ${ 'Known Codes must be a list of GPSK Constellations.' and
    isinstance(known_codes, (list, tuple)) and
    set(map(type, known_codes)) <= set([gpsk.constellation]) }
- ${ 'TX Antennas must be 0 to the block length of the code.' and
    0 <= tx_antennas <= (constellation.block_length() if constellation else 8) }
- ${ 'RX Antennas must be 1 to 64.' and 1 <= rx_antennas <= 64 }
- ${ 'Waveform must be single-carrier, ofdm, ofdm:N or ofdm:N:PREFIX, where N is a power
    of two from 32 to 2048 and PREFIX is N/32 to N/2.' and
    gpsk.describe_waveform(waveform) }
- ${ 'Samples / Symbol must be 2 to 16.' and 2 <= sps <= 16 }
- ${ 'Max Offset must be 0 to half the samples per symbol less 0.68, and at
    most 2.' and (waveform.startswith('ofdm') or
    0 <= max_carrier_offset <= min(2, (50 * sps - 68) / 100)) }
- ${ 'With OFDM, Max Offset must be 0 to 0.5 of the sample rate.' and
    (not waveform.startswith('ofdm') or 0 <= max_carrier_offset <= 0.5) }
- ${ 'Max Rounds must be 0 to 100.' and 0 <= max_rounds <= 100 }
- ${ 'Workers must be 0 to 64.' and 0 <= workers <= 64 }
- ${ 'Sample Rate must be 0 to 1e12.' and 0 <= sample_rate <= 1e12 }

templates:
    imports: from gnuradio import gpsk
    make: |-
        gpsk.packet_rx(
            ${constellation.strip() or None},
            rx_antennas=${rx_antennas},
            tx_antennas=${tx_antennas},
            sps=${sps},
            max_carrier_offset=${max_carrier_offset},
            max_rounds=${max_rounds},
            known_codes=${known_codes},
            waveform=${waveform},
            sample_rate=${sample_rate},
            worker_thread=${worker_thread},
            workers=${workers},
            realtime=${realtime})
    callbacks:
    - set_code(${constellation.strip() or None})
    - set_known_codes(${known_codes})

cpp_templates:
    includes: ['#include <gnuradio/gpsk/packet_rx.h>']
    declarations: gpsk::packet_rx::sptr ${id};
    make: |-
        <%! from gnuradio.gpsk._cpp import cpp %>\
        this->${id} = gpsk::packet_rx::make(
            ${cpp(constellation)},
            ${cpp(rx_antennas)},
            ${cpp(tx_antennas)},
            ${cpp(sps)},
            ${cpp(max_carrier_offset)},
            ${cpp(max_rounds)},
            ${cpp(known_codes)},
            ${cpp(waveform)},
            ${cpp(sample_rate)},
            ${cpp(worker_thread)},
            ${cpp(workers)},
            ${cpp(realtime)});
    callbacks:
    - <%! from gnuradio.gpsk._cpp import cpp %>set_code(${cpp(constellation)})
    - <%! from gnuradio.gpsk._cpp import cpp %>set_known_codes(${cpp(known_codes)})
    packages: [gnuradio-gpsk]
    link: [gnuradio::gnuradio-gpsk]

documentation: |-
    Finds the GPSK Packet Transmitter's bursts and puts out a PDU for each whose CRC is \
    right. It needs no gain control or threshold, and it cancels DC and steady tones. \
    The metadata has "sequence", "sample_offset", "carrier_offset", "snr_db", "code", \
    "fec", "rounds", "delay_spread" and, for OFDM, "subcarrier_snr_db". Behind a radio \
    it has "rx_time" too.

    Code: None reads each packet with the code that its header names. With a code, it \
    reads only that one and the known codes, at any FEC. Both may change while the \
    flowgraph runs, which costs a packet that is arriving.

    Known Codes: a list of further codes, which are prepared ahead, such as [code]. With \
    None, your own layers must be in it.

    Waveform, Samples / Symbol: the same as the transmitter's.

    TX Antennas: the transmitter's. It only refines the SNR that is reported.

    RX Antennas: 1 to 64.

    Max Offset: the carrier offset that is searched to each side. For the single \
    carrier it is over the symbol rate: at most half the samples per symbol less 0.68, \
    and at most 2. For OFDM it is over the sample rate, and at most 0.5.

    Max Rounds: 0 to 100 rounds of iterative decoding for a packet that fails. Fewer \
    cost less time, and need more SNR.

    Report Outputs: for every packet, good or not, the codeword indices before error \
    correction, and decision statistics for a constellation sink of type Complex Message.

    Counter Outputs: each sends (name . count) when it changes, which Message Pair to \
    Var puts in a QT GUI Label.

    Sample Rate: for "rx_time", if the source's "rx_rate" tag is missing or a resampler \
    has made it wrong.

    Workers: 0 to 64 further threads that decode payloads, with the same output. Give \
    one for each spare core.

    Real Time: for a radio. The block never makes its source wait. When the CPU is \
    behind it drops decoding rounds, and counts the packets so lost as "overloads".

file_format: 1
