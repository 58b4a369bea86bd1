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

# Companion shows a failed assertion's text, so each starts with its reason.
asserts:
- ${ 'The Code must be a GPSK Constellation.' and
    isinstance(constellation, gpsk.constellation) }
- ${ 'TX Antennas must be 0 to the block length of the code.' and
    0 <= tx_antennas <= constellation.block_length() }
- ${ 'Waveform must be single-carrier, ofdm, ofdm:N or ofdm:N:PREFIX, where N is a power
    of two from 32 to 2048 and PREFIX is N/32 to N/2.' and
    gpsk.describe_waveform(waveform) }
- ${ 'Samples / Symbol must be 2 to 16.' and 2 <= sps <= 16 }
- ${ 'FEC must be cc1/2, cc2/3, cc3/4, cc5/6, cc or none.' and fec in gpsk.fec_names() }

templates:
    imports: from gnuradio import gpsk
    make: |-
        gpsk.packet_tx(
            ${constellation},
            tx_antennas=${tx_antennas},
            sps=${sps},
            fec=${fec},
            waveform=${waveform})
    callbacks:
    - set_code(${constellation})
    - set_fec(${fec})

documentation: |-
    Turns PDUs of 0 to 8,192 bytes into bursts, with one complex stream \
    for each transmit antenna. No sample's magnitude exceeds 1.

    Each burst starts with a "packet_len" tag: give that name to a USRP Sink. There \
    is no output between bursts.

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
        3: gray:8, rate 3/4
        4: gray:12, rate 2/3
        5: gray:12, rate 5/6
        6: gray:16, rate 3/4

    Code and FEC may change while the flowgraph runs, from the next burst on. A PDU's \
    metadata "tx_code" and "tx_fec" choose for that packet alone. The outputs stay as \
    many, so a new code's T must be at least their number.

file_format: 1
