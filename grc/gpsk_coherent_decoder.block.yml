# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_coherent_decoder
# Companion's search reads only the ID and the label.
label: "GPSK Coherent Decoder\nAlamouti-type MIMO STBC"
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
-   id: rx_antennas
    label: RX Antennas
    dtype: int
    default: '2'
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
-   label: gains
    domain: stream
    dtype: complex
    vlen: ${ rx_antennas * (tx_antennas or constellation.block_length()) }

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
- ${ 'TX Antennas must be 0 to the block length of the code.' and
    0 <= tx_antennas <= constellation.block_length() }
- ${ 'RX Antennas must be 1 to 64.' and 1 <= rx_antennas <= 64 }

templates:
    imports: from gnuradio import gpsk
    make: |-
        gpsk.coherent_decoder(
            ${constellation},
            rx_antennas=${rx_antennas},
            tx_antennas=${tx_antennas},
            follow_tags=${follow_tags},
            realign=${realign})

cpp_templates:
    includes: ['#include <gnuradio/gpsk/coherent_decoder.h>']
    declarations: gpsk::coherent_decoder::sptr ${id};
    make: |-
        <%! from gnuradio.gpsk._cpp import cpp %>\
        this->${id} = gpsk::coherent_decoder::make(
            ${cpp(constellation)},
            ${cpp(rx_antennas)},
            ${cpp(tx_antennas)},
            ${cpp(follow_tags)},
            ${cpp(realign)});
    packages: [gnuradio-gpsk]
    link: [gnuradio::gnuradio-gpsk]

documentation: |-
    Maximum-likelihood decoding with known channel gains, for any antennas, while the \
    gains last a codeword. Set the encoder to Plain. It needs about 3 dB less SNR than \
    differential decoding.

    TX Antennas: the same as the encoder's.

    RX Antennas: 1 to 64.

    Realign: finds the codewords from the signal, and follows a slip. The gains must be \
    in step with the antennas.

    Follow Frame Tags: whether a "gpsk_frame" tag marks the start of a codeword.

    The gains input takes the GPSK Fading Channel's gains output: for each sample, a \
    vector whose element m * rx_antennas + n is the gain from transmit antenna m to \
    receive antenna n.

    Statistic Outputs: the decision statistic, for a constellation sink. There is one \
    port for each coordinate of a point: 2, or 4 for an 8x8 code.

file_format: 1
