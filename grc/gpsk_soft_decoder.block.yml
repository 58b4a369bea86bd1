# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_soft_decoder
label: GPSK Soft Decoder
flags: [python]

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
- ${ isinstance(constellation, gpsk.constellation) }
- ${ constellation.size() in [2**bits for bits in range(31)] }
- ${ 1 <= rx_antennas <= 64 }
- ${ 0 <= frame_len < 2**31 }
- ${ -100 <= snr_db <= 100 }

templates:
    imports: from gnuradio import gpsk
    make: |-
        gpsk.soft_decoder(
            ${constellation},
            rx_antennas=${rx_antennas},
            frame_len=${frame_len},
            snr_db=${snr_db})
    callbacks:
    - set_snr_db(${snr_db})

documentation: |-
    Differential decoding to max-log LLRs, one for each of the mapper's bits. A \
    positive LLR means bit 1, as the FEC Extended Decoder expects.

    Code: its size must be a power of two, as with o:4, v2:8 or any dense or gray code.

    RX Antennas: 1 to 64.

    Frame Length: the encoder's, in codewords. A "gpsk_frame" tag on any input marks a \
    reference block and realigns the decoder.

    SNR: only scales the LLRs, which are natural logarithms for a channel of unit mean \
    gain at this SNR. It can follow a slider.

file_format: 1
