# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_coherent_decoder
label: GPSK Coherent Decoder
flags: [python]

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
- ${ isinstance(constellation, gpsk.constellation) }
- ${ 0 <= tx_antennas <= constellation.block_length() }
- ${ 1 <= rx_antennas <= 64 }

templates:
    imports: from gnuradio import gpsk
    make: |-
        gpsk.coherent_decoder(
            ${constellation},
            rx_antennas=${rx_antennas},
            tx_antennas=${tx_antennas})

documentation: |-
    Maximum-likelihood decoding with known channel gains, for any antennas, while the \
    gains last a codeword. Set the encoder to Plain. It needs about 3 dB less SNR than \
    differential decoding.

    TX Antennas: the same as the encoder's.

    RX Antennas: 1 to 64.

    The gains input takes the GPSK Fading Channel's gains output: for each sample, a \
    vector whose element m * rx_antennas + n is the gain from transmit antenna m to \
    receive antenna n.

    Statistic Outputs: the decision statistic, for a constellation sink. There is one \
    port for each coordinate of a point: 2, or 4 for an 8x8 code.

file_format: 1
