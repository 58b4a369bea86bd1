# SPDX-License-Identifier: GPL-3.0-or-later
"""Long runs of the packet modem. GPSK_FULL_SIZE=1 selects 1e9 samples and 1e5 packets."""

import os
import unittest

import pmt
from gnuradio import analog, blocks, gpsk, gr

from packets import Inbox, counts_of, pdu, post
from radios import wait_until
from support import connect_ports, finish, resident_bytes

FULL_SIZE = os.environ.get("GPSK_FULL_SIZE") == "1"
SAMPLES = 10**9 if FULL_SIZE else 10**7
PACKETS = 100_000 if FULL_SIZE else 4000


def numbered(number):
    return number.to_bytes(4, "big") * 4


class Tally(gr.basic_block):
    """Counts the PDUs, and those that are not the next in order. It keeps none."""

    def __init__(self):
        super().__init__("tally", None, None)
        self.count = self.wrong = 0
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self.check)

    def check(self, message):
        sequence = pmt.dict_ref(pmt.car(message), pmt.intern("sequence"), pmt.PMT_NIL)
        found = pmt.to_long(sequence), bytes(pmt.u8vector_elements(pmt.cdr(message)))
        self.wrong += found != (self.count, numbered(self.count))
        self.count += 1


class Endurance(unittest.TestCase):
    def test_every_packet_arrives_in_order_in_steady_memory(self):
        code = gpsk.constellation("v2:8")
        tx, rx, tally = gpsk.packet_tx(code), gpsk.packet_rx(code, 2), Tally()
        channel = gpsk.fading_channel(2, 2, snr_db=40, seed=1)
        graph = gr.top_block()
        connect_ports(graph, tx, channel, 2)
        connect_ports(graph, channel, rx, 2)
        graph.msg_connect(rx, "pdus", tally, "pdus")
        graph.start()
        self.addCleanup(graph.wait)
        self.addCleanup(graph.stop)

        batch, resident = 200, []
        for first in range(0, PACKETS, batch):
            post(tx, *(pdu(numbered(n)) for n in range(first, first + batch)))
            wait_until(lambda: tally.count == first + batch)
            resident.append(resident_bytes())
        growth = resident[-1] - resident[len(resident) // 10]
        print(f"{counts_of(rx)}; resident memory grew by {growth} bytes")
        self.assertEqual(tally.wrong, 0)
        self.assertEqual(counts_of(rx), dict(detections=PACKETS, packets_ok=PACKETS))
        self.assertLess(growth, 2**20)

    def listen_to(self, background, waveform="single-carrier"):
        """Runs a receiver on a source's signal plus noise of unit power."""
        rx = gpsk.packet_rx(gpsk.constellation("v2:8"), waveform=waveform)
        channel = gpsk.fading_channel(1, 1, snr_db=0, k_factor=float("inf"), seed=2)
        graph = gr.top_block()
        graph.connect(background, blocks.head(gr.sizeof_gr_complex, SAMPLES), channel, rx)
        inbox = Inbox(graph, rx)
        if FULL_SIZE:
            graph.run()  # may outlast the limit of finish()
        else:
            finish(graph)
        print(f"{rx.detections()} detections in {SAMPLES:.0e} samples")
        self.assertGreaterEqual(rx.nitems_read(0), SAMPLES - 1)
        self.assertEqual(inbox.payloads(), [])
        self.assertEqual(counts_of(rx), {})  # not even a detection

    def test_noise_is_never_detected(self):
        self.listen_to(blocks.null_source(gr.sizeof_gr_complex))

    def test_noise_with_a_tone_and_dc_is_never_detected(self):
        self.listen_to(analog.sig_source_c(1, analog.GR_COS_WAVE, 0.0371, 10, 3 + 1j))

    def test_ofdm_detects_neither(self):
        self.listen_to(blocks.null_source(gr.sizeof_gr_complex), "ofdm")
        tone = analog.sig_source_c(1, analog.GR_COS_WAVE, 0.0371, 10, 3 + 1j)
        self.listen_to(tone, "ofdm")


if __name__ == "__main__":
    unittest.main()
