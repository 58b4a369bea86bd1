# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_soapy_sink
label: GPSK Soapy Sink
flags: [python, throttle]

parameters:
-   id: device
    label: Device Arguments
    dtype: string
    default: ''
-   id: channels
    label: Channels
    dtype: int_vector
    default: '[0, 1]'
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: frequency
    label: Frequency (Hz)
    dtype: real
    default: '0'
-   id: gain
    label: Gain (dB, None = lowest)
    dtype: raw
    default: None
-   id: antenna
    label: Antenna Port
    dtype: string
    default: ''
    hide: ${ 'none' if antenna else 'part' }
-   id: lo_offset
    label: LO Offset (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if lo_offset else 'part' }
-   id: bandwidth
    label: Bandwidth (Hz, 0 = by rate)
    dtype: real
    default: '0'
    hide: ${ 'none' if bandwidth else 'part' }
-   id: clock_source
    label: Clock Source
    dtype: string
    default: ''
    hide: ${ 'none' if clock_source else 'part' }
-   id: length_tag
    label: Length Tag
    dtype: string
    default: packet_len
    hide: part
-   id: lead
    label: Lead (s)
    dtype: real
    default: '0.05'
    hide: part
-   id: timeout
    label: Stall Timeout (s)
    dtype: real
    default: '3'
    hide: part

inputs:
-   label: tx
    domain: stream
    dtype: complex
    multiplicity: ${ max(len(channels), 1) }
-   id: cmd
    domain: message
    optional: true

outputs:
-   id: underflows
    domain: message
    optional: true
-   id: late_bursts
    domain: message
    optional: true

asserts:
- ${ 'Channels must be a list of different channel numbers, such as [0, 1].' and
    len(set(channels)) == len(channels) > 0 and min(channels) >= 0 }
- ${ 'Sample Rate must be positive.' and sample_rate > 0 }
- ${ 'Frequency must be set, to one that you are licensed for.' and frequency > 0 }
- ${ 'Gain must be a number, or None.' and (gain is None or isinstance(gain, (int, float))) }
- ${ 'Bandwidth must not be negative.' and bandwidth >= 0 }
- ${ 'Lead must be 0 to 3,600 seconds.' and 0 <= lead <= 3600 }
- ${ 'Stall Timeout must be 0 to 3,600 seconds.' and 0 <= timeout <= 3600 }

templates:
    imports: from gnuradio import gpsk
    make: |-
        gpsk.soapy_sink(
            ${device},
            channels=${channels},
            sample_rate=${sample_rate},
            frequency=${frequency},
            gain=${gain},
            antenna=${antenna},
            lo_offset=${lo_offset},
            clock_source=${clock_source},
            length_tag=${length_tag},
            lead=${lead},
            timeout=${timeout},
            bandwidth=${bandwidth})
    callbacks:
    - set_gain(${gain})
    - set_frequency(${frequency})

documentation: |-
    Sends the GPSK Packet Transmitter's bursts through a SoapySDR device. Use it in \
    place of the stock Soapy sinks, which let channels slip against each other. It \
    times each burst where the driver has a usable clock, and flushes the last one out.

    cmd: a dictionary or a pair with freq, gain or antenna, as for the stock sinks.

    underflows, late_bursts: the pair (name . count), when the driver reports one more.

    Device Arguments: SoapySDR's own, such as driver=lime.

    Channels: the device's channel for each input.

    Frequency: there is no default. Use one that you are licensed for, or a cable.

    Antenna Port, Clock Source: names that the driver lists. Empty keeps the device's, \
    except that a LimeSDR's port follows the frequency.

    LO Offset: moves the oscillator's leakage out of the band.

    Bandwidth: rounded up to one of the device's analogue filters.

    Length Tag: the tag that starts a burst. Leave it empty for a continuous stream.

    Lead: how far ahead of the device's clock a burst is timed after a pause. A late \
    burst doubles it, up to 8 times its setting.

    Stall Timeout: the block ends with an error if the device takes nothing for so long.

file_format: 1
