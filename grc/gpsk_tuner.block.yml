# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_tuner
label: GPSK Tuner
flags: [python]

parameters:
-   id: antennas
    label: Antennas
    dtype: int
    default: '1'
    hide: part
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
    multiplicity: ${ antennas }

outputs:
-   label: out
    domain: stream
    dtype: complex
    multiplicity: ${ antennas }

asserts:
- ${ 1 <= antennas <= 64 }
- ${ sample_rate / 1e4 <= signal_rate <= sample_rate * 100 }
- ${ abs(signal_offset) <= sample_rate / 2 }

templates:
    imports: from gnuradio import gpsk
    make: gpsk.tuner(${antennas}, ${sample_rate}, ${signal_rate}, ${signal_offset})

documentation: |-
    Brings a capture to its sender's centre and sample rate, for the packet receiver.

    Signal Rate is the sender's sample rate, and Signal Offset is where the signal's \
    centre lies in the capture. All are in hertz.

    It has no delay, keeps tags at their instants, and holds nothing back when its \
    input ends.

file_format: 1
