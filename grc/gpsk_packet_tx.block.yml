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
    dtype: string  # not enum, so that it may be a variable
    default: cc
    options: [cc1/2, cc2/3, cc3/4, cc5/6, cc, none]
    option_labels: [Rate 1/2, Rate 2/3, Rate 3/4, Rate 5/6, Rate 1/2 (format 1),
        None (format 1)]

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
- ${ fec in gpsk.fec_names() }

templates:
    imports: from gnuradio import gpsk
    make: |-
        gpsk.packet_tx(
            ${constellation},
            tx_antennas=${tx_antennas},
            sps=${sps},
            fec=${fec})
    callbacks:
    - set_code(${constellation})
    - set_fec(${fec})

documentation: |-
    Turns PDUs of 0 to 8,192 bytes into pulse-shaped bursts, with one complex stream \
    for each transmit antenna. No sample's magnitude exceeds 1.

    Each burst starts with a "packet_len" tag: give that name to a USRP Sink. There \
    is no output between bursts.

    TX Antennas: 1 to T, or 0 for T, where T is the code's block length.

    Samples / Symbol: 2 to 16.

    FEC: the rate of the K = 7 convolutional code, or a variable that holds "cc1/2", \
    "cc2/3", "cc3/4", "cc5/6", "cc" or "none". The last two use the older packet format. \
    The receiver reads the choice from each header. For these bits per slot, send:
        1: gray:4, rate 1/2
        1.5: gray:4, rate 3/4
        2: gray:6, rate 2/3
        3: gray:8, rate 3/4
        4: gray:12, rate 2/3
        5: gray:12, rate 5/6
        6: gray:16, rate 3/4

    Code and FEC may change while the flowgraph runs, from the next burst on. A PDU's \
    metadata "tx_code" and "tx_fec" choose for that packet alone. The outputs stay as \
    many, so a new code's T must be at least their number.

file_format: 1
