# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_packet_tx
# Companion's search reads only the ID and the label.
label: "GPSK Packet Transmitter\nAlamouti-type MIMO STBC"
# The PDUs set the pace, so Companion need not ask for a Throttle, unless zeros fill in.
flags: [python, cpp, throttle]

parameters:
-   id: constellation
    label: Code
    dtype: raw
    default: code
-   id: tx_antennas
    label: TX Antennas (0 = all)
    dtype: int
    default: '0'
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
-   id: fec
    label: FEC
    dtype: string  # not enum, so that it may be a variable
    default: cc
    options: [cc1/2, cc2/3, cc3/4, cc5/6, cc, none]
    option_labels: [Rate 1/2, Rate 2/3, Rate 3/4, Rate 5/6, Rate 1/2 (format 1),
        None (format 1)]
-   id: padding
    label: Padding (samples)
    dtype: int
    default: '0'
    hide: ${ 'none' if padding else 'part' }
-   id: idle_zeros
    label: Zeros While Idle
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if idle_zeros else 'part' }
-   id: length_tag
    label: Length Tag Key
    dtype: string
    default: packet_len
    hide: ${ 'part' if length_tag == 'packet_len' else 'none' }
-   id: max_queued
    label: Max Queued (0 = all)
    dtype: int
    default: '0'
    hide: ${ 'none' if max_queued else 'part' }
-   id: input
    label: Input
    dtype: enum
    default: pdus
    options: [pdus, stream]
    option_labels: [PDUs or text, Tagged byte stream]
    hide: part
-   id: show_counters
    label: Counter Outputs
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

inputs:
-   label: bytes
    domain: stream
    dtype: byte
    hide: ${ input != 'stream' }
-   id: pdus
    domain: message
    optional: ${ input == 'stream' }

outputs:
# While the constellation has an error, show the most ports so that no wire is dropped.
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: ${ min(tx_antennas, 8) or
        (constellation.block_length() if constellation else 8) }
-   id: sent
    domain: message
    optional: true
    hide: ${ not show_counters }
-   id: packets_sent
    domain: message
    optional: true
    hide: ${ not show_counters }
-   id: refused_messages
    domain: message
    optional: true
    hide: ${ not show_counters }
-   id: dropped_packets
    domain: message
    optional: true
    hide: ${ not show_counters }

# Companion shows a failed assertion's text, so each starts with its reason.
asserts:
- ${ 'The Code must be a GPSK Constellation.' and
    isinstance(constellation, gpsk.constellation) }
- ${ 'TX Antennas must be 0 to the block length of the code.' and
    0 <= tx_antennas <= (constellation.block_length() if constellation else 8) }
- ${ 'Waveform must be single-carrier, ofdm, ofdm:N or ofdm:N:PREFIX, where N is a power
    of two from 32 to 2048 and PREFIX is N/32 to N/2.' and
    gpsk.describe_waveform(waveform) }
- ${ 'Samples / Symbol must be 2 to 16.' and 2 <= sps <= 16 }
- ${ 'FEC must be cc1/2, cc2/3, cc3/4, cc5/6, cc or none.' and fec in gpsk.fec_names() }
- ${ 'Padding must be 0 to 10,000,000 samples.' and 0 <= padding <= 10**7 }
- ${ 'Length Tag Key must not be empty.' and length_tag != '' }
- ${ 'Max Queued must be 0 or more.' and max_queued >= 0 }
- ${ 'Zeros While Idle must be True or False.' and idle_zeros in (True, False) and
    gpsk._companion.declare_pace(not idle_zeros) }

templates:
    imports: from gnuradio import gpsk
    make: |-
        gpsk.packet_tx(
            ${constellation},
            tx_antennas=${tx_antennas},
            sps=${sps},
            fec=${fec},
            waveform=${waveform},
            padding=${padding},
            idle_zeros=${idle_zeros},
            length_tag=${length_tag},
            max_queued=${max_queued})
    callbacks:
    - set_code(${constellation})
    - set_fec(${fec})

cpp_templates:
    includes: ['#include <gnuradio/gpsk/packet_tx.h>']
    declarations: gpsk::packet_tx::sptr ${id};
    make: |-
        <%! from gnuradio.gpsk._cpp import cpp %>\
        this->${id} = gpsk::packet_tx::make(
            ${cpp(constellation)},
            ${cpp(tx_antennas)},
            ${cpp(sps)},
            ${cpp(fec)},
            ${cpp(waveform)},
            ${cpp(padding)},
            ${cpp(idle_zeros)},
            ${cpp(length_tag)},
            ${cpp(max_queued)});
    callbacks:
    - <%! from gnuradio.gpsk._cpp import cpp %>set_code(${cpp(constellation)})
    - <%! from gnuradio.gpsk._cpp import cpp %>set_fec(${cpp(fec)})
    packages: [gnuradio-gpsk]
    link: [gnuradio::gnuradio-gpsk]

documentation: |-
    Turns PDUs of 0 to 8,192 bytes, or text from a Message Strobe or an edit box, into \
    bursts, with one complex stream for each transmit antenna. No sample's magnitude \
    exceeds 1. A PDU's metadata, such as "tx_time", becomes tags on its burst.

    TX Antennas: 1 to T, or 0 for T, where T is the code's block length.

    Waveform: single-carrier, or OFDM for a band so wide that echoes matter. "ofdm" has \
    an FFT of 64 and a prefix of 16 samples. Type ofdm:N or ofdm:N:PREFIX for others: N \
    is a power of two from 32 to 2048, and the prefix is N/32 to N/2, or N/4 by default.

    Samples / Symbol: 2 to 16, for the single carrier.

    FEC: the rate of the K = 7 convolutional code, or a variable that holds "cc1/2", \
    "cc2/3", "cc3/4", "cc5/6", "cc" or "none". The last two use the older packet format. \
    The receiver reads the choice from each header. For these bits per slot, send:
        1: gray:4, rate 1/2
        1.5: gray:4, rate 3/4
        2: gray:6, rate 2/3
        3, 4 or 5: shell:9, 12 or 15, rate 2/3
        6: shell:16, rate 3/4
        7 or 8: shell:17 or 19, rate 5/6

    Padding: zeros that end each burst. Without them, an FFT filter, a resampler or a DC \
    blocker holds a packet back until the next. Give it more than those hold.

    Zeros While Idle: an unbroken stream, for a sink that takes no bursts. That sink, or \
    a Throttle, must set the pace. Otherwise there is no output between bursts.

    Length Tag Key: the tag that starts each burst: give it to a USRP Sink. It also \
    starts each packet of a byte stream.

    Max Queued: when more PDUs than this wait, the oldest is dropped and counted. Give a \
    live source a limit, or an overload delays everything more and more.

    Input: PDUs wait in the queue. A byte stream, as from a File Source through Stream \
    to Tagged Stream, is read only as fast as it is sent.

    Counter Outputs: "sent" describes each burst. The others send (name . count), which \
    Message Pair to Var puts in a QT GUI Label.

    Code and FEC may change while the flowgraph runs, from the next burst on. A PDU's \
    metadata "tx_code" and "tx_fec" choose for that packet alone. The outputs stay as \
    many, so a new code's T must be at least their number.

file_format: 1
