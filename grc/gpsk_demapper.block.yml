# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_demapper
label: GPSK Demapper
flags: [python, cpp]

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
- ${ 'The Code must be the ID of a GPSK Constellation.' and
    isinstance(constellation, gpsk.constellation) }
- ${ 'The Code must be unitary, such as Gray. Shells are for the packet blocks.' and
    not (isinstance(constellation, gpsk.constellation) and constellation.shells()) }
- ${ 'The Code must not depend on a chooser or a slider, as this block cannot change its
    code while it runs.' and gpsk._companion.is_fixed('constellation') }

templates:
    imports: from gnuradio import gpsk
    make: gpsk.demapper(${constellation})

cpp_templates:
    includes: ['#include <gnuradio/gpsk/demapper.h>']
    declarations: gpsk::demapper::sptr ${id};
    make: |-
        <%! from gnuradio.gpsk._cpp import cpp %>\
        this->${id} = gpsk::demapper::make(
            ${cpp(constellation)});
    packages: [gnuradio-gpsk]
    link: [gnuradio::gnuradio-gpsk]

documentation: |-
    Turns codeword indices back into packed bytes: the inverse of the GPSK Mapper. A \
    wrong codeword damages only its own group of bits.

    A code of at most 256 codewords restores a finite stream's exact length. A larger \
    one may add up to three zero bytes, which a Head block can cut off.

file_format: 1
