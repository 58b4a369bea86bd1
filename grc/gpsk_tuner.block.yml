# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_tuner
label: GPSK Tuner
flags: [python, cpp]

parameters:
-   id: antennas
    label: Antennas
    dtype: int
    default: '2'
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: samp_rate
-   id: signal_rate
    label: Signal Rate
    dtype: real
    default: samp_rate
-   id: signal_offset
    label: Signal Offset
    dtype: real
    default: '0'

inputs:
-   label: in
    domain: stream
    dtype: complex
    multiplicity: ${ min(antennas, 64) }

outputs:
-   label: out
    domain: stream
    dtype: complex
    multiplicity: ${ min(antennas, 64) }

asserts:
- ${ 'Antennas must be 1 to 64.' and 1 <= antennas <= 64 }
- ${ 'Signal Rate must be from 1/10,000 of the Sample Rate to 100 times it.' and
    0 < sample_rate / 1e4 <= signal_rate <= sample_rate * 100 }
- ${ 'Signal Offset must be within half the Sample Rate.' and
    abs(signal_offset) <= sample_rate / 2 }

templates:
    imports: from gnuradio import gpsk
    make: gpsk.tuner(${antennas}, ${sample_rate}, ${signal_rate}, ${signal_offset})

cpp_templates:
    includes: ['#include <gnuradio/gpsk/tuner.h>']
    declarations: gpsk::tuner::sptr ${id};
    make: |-
        <%! from gnuradio.gpsk._cpp import cpp %>\
        this->${id} = gpsk::tuner::make(
            ${cpp(antennas)},
            ${cpp(sample_rate)},
            ${cpp(signal_rate)},
            ${cpp(signal_offset)});
    packages: [gnuradio-gpsk]
    link: [gnuradio::gnuradio-gpsk]

documentation: |-
    Brings a capture to its sender's centre and sample rate, for the packet receiver.

    Signal Rate is the sender's sample rate, and Signal Offset is where the signal's \
    centre lies in the capture. All are in hertz.

    It has no delay, keeps tags at their instants, and holds nothing back when its \
    input ends.

file_format: 1
