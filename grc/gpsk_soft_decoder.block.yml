# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_soft_decoder
# Companion's search reads only the ID and the label.
label: "GPSK Soft Decoder\nAlamouti-type MIMO STBC"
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
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '10'
-   id: scaling
    label: Scaling
    dtype: enum
    default: natural
    options: [natural, gr-fec]
    option_labels: [Natural logarithms, For gr-fec]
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

inputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ min(rx_antennas, 64) }

outputs:
-   label: llr
    domain: stream
    dtype: float

asserts:
- ${ 'The Code must be the ID of a GPSK Constellation.' and
    isinstance(constellation, gpsk.constellation) }
- ${ 'The Code must be unitary, such as Gray. Shells are for the packet blocks.' and
    not (isinstance(constellation, gpsk.constellation) and constellation.shells()) }
- ${ 'The Code must not depend on a chooser or a slider, as this block cannot change its
    code while it runs.' and gpsk._companion.is_fixed('constellation') }
- ${ 'A Code of over 2^20 codewords must have a power of two.' and
    (constellation.size() <= 2**20 or bin(constellation.size()).count('1') == 1) }
- ${ 'RX Antennas must be 1 to 64.' and 1 <= rx_antennas <= 64 }
- ${ 'Frame Length must be 0 or more.' and 0 <= frame_len < 2**31 }
- ${ 'With Realign, Frame Length must be at most 16,384.' and
    (not realign or frame_len <= 16384) }
- ${ 'SNR must be -100 to 100 dB.' and -100 <= snr_db <= 100 }

templates:
    imports: from gnuradio import gpsk
    make: |-
        gpsk.soft_decoder(
            ${constellation},
            rx_antennas=${rx_antennas},
            frame_len=${frame_len},
            snr_db=${snr_db},
            follow_tags=${follow_tags},
            realign=${realign},
            scaling='${scaling}')
    callbacks:
    - set_snr_db(${snr_db})

cpp_templates:
    includes: ['#include <gnuradio/gpsk/soft_decoder.h>']
    declarations: gpsk::soft_decoder::sptr ${id};
    make: |-
        <%! from gnuradio.gpsk._cpp import cpp %>\
        this->${id} = gpsk::soft_decoder::make(
            ${cpp(constellation)},
            ${cpp(rx_antennas)},
            ${cpp(frame_len)},
            ${cpp(snr_db)},
            ${cpp(follow_tags)},
            ${cpp(realign)},
            "${scaling}");
    callbacks:
    - <%! from gnuradio.gpsk._cpp import cpp %>set_snr_db(${cpp(snr_db)})
    packages: [gnuradio-gpsk]
    link: [gnuradio::gnuradio-gpsk]

documentation: |-
    Differential decoding to max-log LLRs, one for each of the mapper's bits. A \
    positive LLR means bit 1, as the FEC Extended Decoder expects.

    Code: any. For error correction choose one of 2^b codewords, best a gray one: in the \
    others, one wrong codeword spoils many bits.

    RX Antennas: 1 to 64.

    Frame Length: the encoder's, in codewords.

    Realign: finds the codewords and the frames from the signal, and follows a slip. Use \
    it behind a filter, a channel model or a Symbol Sync, which delay the stream. To get \
    bytes out, set a Frame Length of over twice the delay, in codewords.

    Follow Frame Tags: whether a "gpsk_frame" tag on any input marks a reference block. \
    Stock blocks misplace tags. With No, frames are counted from the first sample.

    SNR: only scales the LLRs, which are natural logarithms for a channel of unit mean \
    gain at this SNR. It can follow a slider.

    Scaling: natural logarithms saturate gr-fec's CC decoder, and its LDPC decoder where \
    that has a Sigma. For gr-fec gives a quarter of them, limited to 2.

file_format: 1
