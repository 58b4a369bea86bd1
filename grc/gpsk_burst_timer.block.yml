# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_burst_timer
label: GPSK Burst Timer
flags: [python]

parameters:
-   id: sink
    label: USRP Sink ID
    dtype: name
    default: uhd_usrp_sink_0
-   id: channels
    label: Channels
    dtype: int
    default: '2'
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: lead
    label: Lead (s)
    dtype: real
    default: '0.05'
-   id: length_tag
    label: Length Tag Key
    dtype: string
    default: packet_len
    hide: ${ 'part' if length_tag == 'packet_len' else 'none' }

inputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ channels }
-   id: async_msgs
    domain: message
    optional: true

outputs:
-   domain: stream
    dtype: complex
    multiplicity: ${ channels }

asserts:
- ${ 'Channels must be 1 or more.' and channels >= 1 }
- ${ 'Sample Rate must be positive.' and sample_rate > 0 }
- ${ 'Lead must be positive.' and lead > 0 }
- ${ 'Length Tag Key must not be empty.' and length_tag != '' }

templates:
    imports: from gnuradio import gpsk
    make: |-
        gpsk.burst_timer(${channels}, ${sample_rate}, lead=${lead}, length_tag=${length_tag})
        self.${id}_stop = gpsk.clock.follow_sink(self, self.${id}, "${sink}")
    callbacks:
    - set_sample_rate(${sample_rate})

documentation: |-
    Gives each burst a "tx_time" tag, so that a USRP's channels start together. Put \
    it between the GPSK Packet Transmitter and a USRP Sink.

    Length Tag Key: the transmitter's, which must also be the sink's TSB Tag Name.

    USRP Sink ID: the ID of that sink, whose clock this block reads.

    Sample Rate: the rate that the sink really has.

    Lead: how far ahead of the clock a burst is timed after a pause. Queued bursts \
    follow each other at most 0.1 ms apart. A burst that has a "tx_time" keeps it.

    Connect the sink's async_msgs here, and a late burst doubles the lead, up to 8 \
    times its setting. Each 10 s without one halve it again.

file_format: 1
