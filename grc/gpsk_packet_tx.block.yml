# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_packet_tx
label: GPSK Packet Transmitter
# The PDUs set the pace, so Companion need not ask for a Throttle.
flags: [python, throttle]

parameters:
-   id: constellation
    label: Code
    dtype: raw
    default: code
-   id: tx_antennas
    label: TX Antennas (0 = all)
    dtype: int
    default: '0'
-   id: sps
    label: Samples / Symbol
    dtype: int
    default: '4'
-   id: fec
    label: FEC
    dtype: enum
    default: cc
    options: [cc, none]
    option_labels: [Convolutional, None]

inputs:
-   id: pdus
    domain: message

outputs:
# While the constellation has an error, show the most ports so that no wire is dropped.
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: ${ min(tx_antennas, 8) or
        (constellation.block_length() if constellation else 8) }

asserts:
- ${ isinstance(constellation, gpsk.constellation) }
- ${ 0 <= tx_antennas <= constellation.block_length() }
- ${ 2 <= sps <= 16 }

templates:
    imports: from gnuradio import gpsk
    make: |-
        gpsk.packet_tx(
            ${constellation},
            tx_antennas=${tx_antennas},
            sps=${sps},
            fec="${fec}")

documentation: |-
    Turns PDUs of 0 to 8,192 bytes into pulse-shaped bursts, with one complex stream \
    for each transmit antenna. No sample's magnitude exceeds 1.

    Each burst starts with a "packet_len" tag: give that name to a USRP Sink. There \
    is no output between bursts.

    TX Antennas: 1 to T, or 0 for T, where T is the code's block length.

    Samples / Symbol: 2 to 16.

    FEC: the K = 7 convolutional code at rate 1/2, or none. The receiver reads the \
    choice from each header.

file_format: 1
