# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_mapper
label: GPSK Mapper
flags: [python]

parameters:
-   id: constellation
    label: Code
    dtype: raw
    default: code

inputs:
-   label: bytes
    domain: stream
    dtype: byte

outputs:
-   label: index
    domain: stream
    dtype: int

asserts:
- ${ isinstance(constellation, gpsk.constellation) }

templates:
    imports: from gnuradio import gpsk
    make: gpsk.mapper(${constellation})

documentation: |-
    Turns packed bytes into codeword indices, most significant bit first.

    A code of 2^b codewords takes b bits as one Gray-like label. Any other code takes \
    a group of bits as a number and sends its digits, so that almost none of its rate \
    is lost.

    The tail of a finite stream goes out as a short group, padded with zero bits.

file_format: 1
