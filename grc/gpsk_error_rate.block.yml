# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_error_rate
label: GPSK Error Rate
flags: [python]

parameters:
-   id: constellation
    label: Code
    dtype: raw
    default: code
-   id: window
    label: Window
    dtype: int
    default: '0'
    hide: ${ 'all' if rates == 'neither' else 'none' }
-   id: rates
    label: Outputs
    dtype: enum
    default: both
    options: [both, bler, neither]
    option_labels: [BLER and BER, BLER, None]
    hide: part

inputs:
-   label: sent
    domain: stream
    dtype: int
-   label: decoded
    domain: stream
    dtype: int

outputs:
-   label: BLER
    domain: stream
    dtype: float
    hide: ${ rates == 'neither' }
-   label: BER
    domain: stream
    dtype: float
    hide: ${ rates != 'both' }

asserts:
- ${ isinstance(constellation, gpsk.constellation) }
- ${ rates == 'neither' or 0 <= window < 2**31 }

templates:
    imports: from gnuradio import gpsk
    make: |-
        gpsk.error_rate(${constellation}, window=${0 if rates == 'neither' else window})

documentation: |-
    Compares the indices that were sent with those that were decoded. For each \
    codeword it puts out the block error rate (BLER) and the bit error rate (BER), \
    for a number sink.

    Window: 0 counts everything since the start. Otherwise the outputs forget the past \
    with this time constant, in codewords, so that they follow a slider.

    Outputs: with None, read bler(), ber(), blocks() and block_errors() from a Function \
    Probe or a Python Snippet. These always count from the start or the last reset().

file_format: 1
