# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_encoder
# Companion's search reads only the ID and the label.
label: "GPSK Encoder\nAlamouti-type MIMO STBC"
flags: [python, cpp]

parameters:
-   id: constellation
    label: Code
    dtype: raw
    default: code
-   id: tx_antennas
    label: TX Antennas (0 = all)
    dtype: int
    default: '0'
-   id: differential
    label: Encoding
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: [Differential, Plain]
-   id: frame_len
    label: Frame Length
    dtype: int
    default: '0'
    hide: ${ 'none' if differential else 'all' }

inputs:
-   label: index
    domain: stream
    dtype: int

outputs:
# While the constellation has an error, show the most ports so that no wire is dropped.
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: ${ min(tx_antennas, 8) or
        (constellation.block_length() if constellation else 8) }

asserts:
- ${ 'The Code must be the ID of a GPSK Constellation.' and
    isinstance(constellation, gpsk.constellation) }
- ${ 'The Code must be unitary, such as Gray. Shells are for the packet blocks.' and
    not (isinstance(constellation, gpsk.constellation) and constellation.shells()) }
- ${ 'The Code must not depend on a chooser or a slider, as this block cannot change its
    code while it runs.' and gpsk._companion.is_fixed('constellation') }
- ${ 'TX Antennas must be 0 to the block length of the code.' and
    0 <= tx_antennas <= (constellation.block_length() if constellation else 8) }
- ${ 'Frame Length must be 0 or more.' and (not differential or 0 <= frame_len < 2**31) }

templates:
    imports: from gnuradio import gpsk
    make: |-
        gpsk.encoder(
            ${constellation},
            tx_antennas=${tx_antennas},
            frame_len=${frame_len if differential() else 0},
            differential=${differential})

cpp_templates:
    includes: ['#include <gnuradio/gpsk/encoder.h>']
    declarations: gpsk::encoder::sptr ${id};
    make: |-
        <%! from gnuradio.gpsk._cpp import cpp %>\
        this->${id} = gpsk::encoder::make(
            ${cpp(constellation)},
            ${cpp(tx_antennas)},
            ${cpp(frame_len) if differential() else 0},
            ${cpp(differential)});
    packages: [gnuradio-gpsk]
    link: [gnuradio::gnuradio-gpsk]

documentation: |-
    Turns codeword indices into one complex stream for each transmit antenna. A \
    codeword takes T samples, where T is 2, 4 or 8, and the power summed over the \
    antennas averages 1.

    TX Antennas: 1 to T, or 0 for T. With 0, the block shows 8 ports until it has a \
    valid constellation.

    Encoding: Differential is for the GPSK Decoder, which needs no channel estimate. \
    Plain is for the GPSK Coherent Decoder, and sends no reference blocks.

    Frame Length: the codewords after each reference block; 0 sends one reference at \
    the start. Give the decoder the same value. A "gpsk_frame" tag on an index starts \
    a new frame.

file_format: 1
