# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_error_rate
label: GPSK Error Rate
flags: [python, cpp]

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
-   id: max_lag
    label: Max Lag
    dtype: int
    default: '0'
    hide: ${ 'none' if max_lag else 'part' }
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
- ${ 'The Code must be the ID of a GPSK Constellation.' and
    isinstance(constellation, gpsk.constellation) }
- ${ 'The Code must be unitary, such as Gray. Shells are for the packet blocks.' and
    not (isinstance(constellation, gpsk.constellation) and constellation.shells()) }
- ${ 'The Code must not depend on a chooser or a slider, as this block cannot change its
    code while it runs.' and gpsk._companion.is_fixed('constellation') }
- ${ 'Window must be 0 or more.' and (rates == 'neither' or 0 <= window < 2**31) }
- ${ 'Max Lag must be 0 to 10,000.' and 0 <= max_lag <= 10000 }

templates:
    imports: from gnuradio import gpsk
    make: |-
        gpsk.error_rate(
            ${constellation},
            window=${0 if rates == 'neither' else window},
            max_lag=${max_lag})

cpp_templates:
    includes: ['#include <gnuradio/gpsk/error_rate.h>']
    declarations: gpsk::error_rate::sptr ${id};
    make: |-
        <%! from gnuradio.gpsk._cpp import cpp %>\
        this->${id} = gpsk::error_rate::make(
            ${cpp(constellation)},
            ${0 if rates == 'neither' else cpp(window)},
            ${cpp(max_lag)});
    packages: [gnuradio-gpsk]
    link: [gnuradio::gnuradio-gpsk]

documentation: |-
    Compares the indices that were sent with those that were decoded. For each \
    codeword it puts out the block error rate (BLER) and the bit error rate (BER), \
    for a number sink.

    Window: 0 counts everything since the start. Otherwise the outputs forget the past \
    with this time constant, in codewords, so that they follow a slider.

    Max Lag: how many codewords either input may lag the other, as it does behind a \
    filter. The block finds the lag and follows it. 0 compares the inputs as they come.

    Outputs: with None, read bler(), ber(), blocks() and block_errors() from a Function \
    Probe or a Python Snippet. These always count from the start or the last reset().

file_format: 1
