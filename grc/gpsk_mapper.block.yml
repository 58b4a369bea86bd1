# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_mapper
label: GPSK Mapper
flags: [python, cpp]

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
- ${ 'The Code must be the ID of a GPSK Constellation.' and
    isinstance(constellation, gpsk.constellation) }
- ${ 'The Code must be unitary, such as Gray. Shells are for the packet blocks.' and
    not (isinstance(constellation, gpsk.constellation) and constellation.shells()) }
- ${ 'The Code must not depend on a chooser or a slider, as this block cannot change its
    code while it runs.' and gpsk._companion.is_fixed('constellation') }

templates:
    imports: from gnuradio import gpsk
    make: gpsk.mapper(${constellation})

cpp_templates:
    includes: ['#include <gnuradio/gpsk/mapper.h>']
    declarations: gpsk::mapper::sptr ${id};
    make: |-
        <%! from gnuradio.gpsk._cpp import cpp %>\
        this->${id} = gpsk::mapper::make(
            ${cpp(constellation)});
    packages: [gnuradio-gpsk]
    link: [gnuradio::gnuradio-gpsk]

documentation: |-
    Turns packed bytes into codeword indices, most significant bit first.

    A code of 2^b codewords takes b bits as one Gray-like label. Any other code takes \
    a group of bits as a number and sends its digits, so that almost none of its rate \
    is lost.

    The tail of a finite stream goes out as a short group, padded with zero bits.

file_format: 1
