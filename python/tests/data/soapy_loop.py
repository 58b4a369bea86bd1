# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's own flowgraphs: the sink starts after gr-soapy's source is already streaming.

Arguments: the device, and the transmit and receive channel counts. It sends five packets
in each of two runs, the second 1 MHz higher, and prints how many arrived.
"""

import sys
import time

from gnuradio import gpsk, gr, soapy
from gnuradio.gpsk.transfer.sender import post_end, post_packet

RATE, FREQUENCY, PACKETS = 1e6, 2.45e9, 5
device, senders, receivers = sys.argv[1], *map(int, sys.argv[2:])
code = gpsk.constellation("v2:8")

sink = gpsk.soapy_sink(device, range(senders), RATE, FREQUENCY)
source = soapy.source(device, "fc32", receivers, "", "", [""], [""])
demodulator, listening = gpsk.packet_rx(code, receivers), gr.top_block()
for channel in range(receivers):
    source.set_sample_rate(channel, RATE)
    listening.connect((source, channel), (demodulator, channel))
listening.start()

for run in range(2):
    sink.set_frequency(FREQUENCY + run * 1e6)
    modulator, sending = gpsk.packet_tx(code, senders), gr.top_block()
    for channel in range(senders):
        sending.connect((modulator, channel), (sink, channel))
    for _ in range(PACKETS):
        post_packet(modulator, bytes(200))
    post_end(modulator)
    sending.run()
    sending.disconnect_all()
    deadline = time.monotonic() + 30
    while demodulator.packets_ok() < PACKETS * (run + 1) and time.monotonic() < deadline:
        time.sleep(0.01)

listening.stop()
listening.wait()
print(sink.failure() or demodulator.packets_ok())
