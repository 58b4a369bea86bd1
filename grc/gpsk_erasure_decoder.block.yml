# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_erasure_decoder
# Companion's search reads only the ID and the label.
label: "GPSK Erasure Decoder\nReed-Solomon packet FEC"
flags: [python, cpp]

parameters:
-   id: timeout
    label: Timeout (s)
    dtype: real
    default: '0.5'
-   id: show_counters
    label: Counter Outputs
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

inputs:
-   id: pdus
    domain: message

outputs:
-   id: pdus
    domain: message
    optional: true
-   id: repaired_packets
    domain: message
    optional: true
    hide: ${ not show_counters }
-   id: lost_packets
    domain: message
    optional: true
    hide: ${ not show_counters }
-   id: lost_datagrams
    domain: message
    optional: true
    hide: ${ not show_counters }
-   id: foreign_packets
    domain: message
    optional: true
    hide: ${ not show_counters }

# Companion shows a failed assertion's text, so each starts with its reason.
asserts:
- ${ 'Timeout must be 0 to 3,600 s.' and 0 <= timeout <= 3600 }

templates:
    imports: from gnuradio import gpsk
    make: gpsk.erasure_decoder(timeout=${timeout})

cpp_templates:
    includes: ['#include <gnuradio/gpsk/erasure_decoder.h>']
    declarations: gpsk::erasure_decoder::sptr ${id};
    make: |-
        <%! from gnuradio.gpsk._cpp import cpp %>\
        this->${id} = gpsk::erasure_decoder::make(${cpp(timeout)});
    packages: [gnuradio-gpsk]
    link: [gnuradio::gnuradio-gpsk]

documentation: |-
    Goes after a Packet Receiver, and gives out the datagrams of an Erasure Encoder or \
    of gpsk tx --stream, whole and in order. It needs none of the sender's settings, and \
    either end may start again at any time.

    Timeout: datagrams wait behind a gap until it is repaired, its block ends, or no \
    packet has come for this long. 0 is no limit.

    Counter Outputs: each sends (name . count), which Message Pair to Var puts in a \
    QT GUI Label. What is lost is left out, and never replaced by other bytes.

file_format: 1
