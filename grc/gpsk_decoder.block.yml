# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_decoder
# Companion's search reads only the ID and the label.
label: "GPSK Decoder\nAlamouti-type MIMO STBC"
flags: [python, cpp]

parameters:
-   id: constellation
    label: Code
    dtype: raw
    default: code
-   id: rx_antennas
    label: RX Antennas
    dtype: int
    default: '2'
-   id: frame_len
    label: Frame Length
    dtype: int
    default: '0'
-   id: memory
    label: Memory
    dtype: real
    default: '0'
    hide: ${ 'none' if memory else 'part' }
-   id: realign
    label: Realign
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if realign else 'part' }
-   id: follow_tags
    label: Follow Frame Tags
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'all' if realign else 'part' if follow_tags else 'none' }
-   id: show_statistic
    label: Statistic Outputs
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

inputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ min(rx_antennas, 64) }

outputs:
-   label: index
    domain: stream
    dtype: int
# While the constellation has an error, show the most ports so that no wire is dropped.
# Hide a single port: Companion's copies of a hidden port stay hidden for good.
-   label: stat
    domain: stream
    dtype: complex
    multiplicity: ${ 1 if not show_statistic else
        constellation.coordinates() if constellation else 4 }
    hide: ${ not show_statistic }

asserts:
- ${ 'The Code must be the ID of a GPSK Constellation.' and
    isinstance(constellation, gpsk.constellation) }
- ${ 'The Code must be unitary, such as Gray. Shells are for the packet blocks.' and
    not (isinstance(constellation, gpsk.constellation) and constellation.shells()) }
- ${ 'The Code must not depend on a chooser or a slider, as this block cannot change its
    code while it runs.' and gpsk._companion.is_fixed('constellation') }
- ${ 'RX Antennas must be 1 to 64.' and 1 <= rx_antennas <= 64 }
- ${ 'Frame Length must be 0 or more.' and 0 <= frame_len < 2**31 }
- ${ 'With Realign, Frame Length must be at most 16,384.' and
    (not realign or frame_len <= 16384) }
- ${ 'Memory must be from 0 to below 1.' and 0 <= memory < 1 }

templates:
    imports: from gnuradio import gpsk
    make: |-
        gpsk.decoder(
            ${constellation},
            rx_antennas=${rx_antennas},
            frame_len=${frame_len},
            memory=${memory},
            follow_tags=${follow_tags},
            realign=${realign})

cpp_templates:
    includes: ['#include <gnuradio/gpsk/decoder.h>']
    declarations: gpsk::decoder::sptr ${id};
    make: |-
        <%! from gnuradio.gpsk._cpp import cpp %>\
        this->${id} = gpsk::decoder::make(
            ${cpp(constellation)},
            ${cpp(rx_antennas)},
            ${cpp(frame_len)},
            ${cpp(memory)},
            ${cpp(follow_tags)},
            ${cpp(realign)});
    packages: [gnuradio-gpsk]
    link: [gnuradio::gnuradio-gpsk]

documentation: |-
    Differential decoding, from one stream for each receive antenna to codeword \
    indices. It needs no channel estimate, gain control or transmit antenna count. It \
    is maximum likelihood over two blocks if all of the code's antennas send, or if no \
    more antennas receive than send.

    RX Antennas: 1 to 64.

    Frame Length: the encoder's, in codewords.

    Realign: finds the codewords and the frames from the signal, and follows a slip. Use \
    it behind a filter, a channel model or a Symbol Sync, which delay the stream. To get \
    bytes out, set a Frame Length of over twice the delay, in codewords.

    Follow Frame Tags: whether a "gpsk_frame" tag on any input marks a reference block. \
    Stock blocks misplace tags. With No, frames are counted from the first sample.

    Memory: decision feedback, from 0 to below 1. 0 is the paper's decoder. In a slow \
    channel, 0.9 gains more than 2 dB in frame error rate and costs processor time.

    Statistic Outputs: the decision statistic, for a constellation sink. There is one \
    port for each coordinate of a point: 2, or 4 for an 8x8 code. Without noise they \
    give the point that was sent.

file_format: 1
