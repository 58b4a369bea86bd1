# SPDX-License-Identifier: GPL-3.0-or-later
id: gpsk_erasure_encoder
# Companion's search reads only the ID and the label.
label: "GPSK Erasure Encoder\nReed-Solomon packet FEC"
flags: [python, cpp]

parameters:
-   id: data
    label: Data Packets
    dtype: int
    default: '8'
-   id: repair
    label: Repair Packets
    dtype: int
    default: '4'
-   id: packet_size
    label: Packet Size (bytes)
    dtype: int
    default: '1504'
    hide: ${ 'part' if packet_size == 1504 else 'none' }
-   id: pause
    label: Pause (s)
    dtype: real
    default: '0.1'
    hide: ${ 'part' if pause == 0.1 else 'none' }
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
-   id: refused_messages
    domain: message
    optional: true
    hide: ${ not show_counters }

# Companion shows a failed assertion's text, so each starts with its reason.
asserts:
- ${ 'Data Packets must be 1 to 255.' and 1 <= data <= 255 }
- ${ 'Repair Packets must be 0 to 256 less the Data Packets.' and
    0 <= repair <= 256 - data }
- ${ 'Packet Size must be 1 to 8,172 bytes.' and 1 <= packet_size <= 8172 }
- ${ 'Pause must be 0 to 60 s.' and 0 <= pause <= 60 }

templates:
    imports: from gnuradio import gpsk
    make: |-
        gpsk.erasure_encoder(
            data=${data}, repair=${repair}, packet_size=${packet_size}, pause=${pause})

cpp_templates:
    includes: ['#include <gnuradio/gpsk/erasure_encoder.h>']
    declarations: gpsk::erasure_encoder::sptr ${id};
    make: |-
        <%! from gnuradio.gpsk._cpp import cpp %>\
        this->${id} = gpsk::erasure_encoder::make(
            ${cpp(data)}, ${cpp(repair)}, ${cpp(packet_size)}, ${cpp(pause)});
    packages: [gnuradio-gpsk]
    link: [gnuradio::gnuradio-gpsk]

documentation: |-
    Goes before a Packet Transmitter, and adds repair packets, from which an Erasure \
    Decoder restores lost ones. Each PDU of up to 65,535 bytes, or text, is a datagram. \
    Metadata is not carried.

    Data Packets, Repair Packets: the counts in a block. With 8 and 4, any 8 of the 12 \
    restore it. A longer block outlasts a longer fade, and makes a repair wait longer.

    Packet Size: the longest datagram that is not split. Short ones share a packet, for \
    which they wait up to 10 ms.

    Pause: after this long without input, the block is closed short and its repair \
    packets are sent.

    Nothing is encrypted or authenticated.

file_format: 1
