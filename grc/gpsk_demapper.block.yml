# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_demapper
label: GPSK Demapper
flags: [python]

parameters:
-   id: constellation
    label: Code
    dtype: raw
    default: code

inputs:
-   label: index
    domain: stream
    dtype: int

outputs:
-   label: bytes
    domain: stream
    dtype: byte

asserts:
- ${ isinstance(constellation, gpsk.constellation) }

templates:
    imports: from gnuradio import gpsk
    make: gpsk.demapper(${constellation})

documentation: |-
    Turns codeword indices back into packed bytes: the inverse of the GPSK Mapper. A \
    wrong codeword damages only its own group of bits.

    A code of at most 256 codewords restores a finite stream's exact length. A larger \
    one may add up to three zero bytes, which a Head block can cut off.

file_format: 1
