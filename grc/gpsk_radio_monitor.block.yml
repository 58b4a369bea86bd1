# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_radio_monitor
label: GPSK Radio Monitor
flags: [python]

inputs:
-   label: rx
    domain: stream
    dtype: complex
    optional: true
-   id: async_msgs
    domain: message
    optional: true

outputs:
-   id: overflows
    domain: message
    optional: true
-   id: underflows
    domain: message
    optional: true
-   id: late_bursts
    domain: message
    optional: true

templates:
    imports: from gnuradio import gpsk
    make: gpsk.radio_monitor()

documentation: |-
    Counts a radio's mishaps. Connect one channel of its source to rx, and a USRP \
    Sink's async_msgs to async_msgs. Either may be left open.

    overflows: the host read too slowly, and samples were lost. A retune also counts.

    underflows: the host wrote too slowly, and a burst had a hole in it.

    late_bursts: a burst reached the device after its time, and was not sent.

    Each port sends the pair (name . count) when its count changes. A Function Probe \
    can call the method of the same name.

file_format: 1
