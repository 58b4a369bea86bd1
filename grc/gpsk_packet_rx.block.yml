# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_packet_rx
label: GPSK Packet Receiver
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
    hide: ${ 'none' if tx_antennas else 'part' }
-   id: rx_antennas
    label: RX Antennas
    dtype: int
    default: '2'
-   id: sps
    label: Samples / Symbol
    dtype: int
    default: '4'
-   id: max_carrier_offset
    label: Max Offset / Symbol Rate
    dtype: real
    default: '0.05'
    hide: part
-   id: show_reports
    label: Report Outputs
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
-   id: pdus
    domain: message
    optional: true
-   id: decisions
    domain: message
    optional: true
    hide: ${ not show_reports }
-   id: statistics
    domain: message
    optional: true
    hide: ${ not show_reports }

asserts:
- ${ isinstance(constellation, gpsk.constellation) }
- ${ 0 <= tx_antennas <= constellation.block_length() }
- ${ 1 <= rx_antennas <= 64 }
- ${ 2 <= sps <= 16 }
- ${ 0 <= max_carrier_offset <= min(2, (50 * sps - 68) / 100) }

templates:
    imports: from gnuradio import gpsk
    make: |-
        gpsk.packet_rx(
            ${constellation},
            rx_antennas=${rx_antennas},
            tx_antennas=${tx_antennas},
            sps=${sps},
            max_carrier_offset=${max_carrier_offset})

documentation: |-
    Finds the GPSK Packet Transmitter's bursts and puts out a PDU for each whose CRC is \
    right. It needs no gain control or threshold, and it cancels DC and steady tones. \
    The metadata has "sequence", "sample_offset", "carrier_offset" and "snr_db".

    Code, Samples / Symbol: the same as the transmitter's.

    TX Antennas: the transmitter's. It only refines the SNR that is reported.

    RX Antennas: 1 to 64.

    Max Offset: the carrier offset that is searched to each side, over the symbol rate. \
    It is at most half the samples per symbol less 0.68, and at most 2.

    Report Outputs: for every packet, good or not, the codeword indices before error \
    correction, and decision statistics for a constellation sink of type Complex Message.

file_format: 1
