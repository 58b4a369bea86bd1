# SPDX-License-Identifier: GPL-3.0-or-later
"""The carrier search that is chosen for two ordinary crystals."""

import re
import unittest

import numpy as np
from gnuradio import blocks, gpsk, gr
from gnuradio.gpsk.radios.carrier import carrier_search
from gnuradio.gpsk.transfer.sender import post_end, post_packet
from gnuradio.gpsk.waveform import Waveform


def is_heard(waveform, search, cycles_per_sample):
    code, graph = gpsk.constellation("v2:8"), gr.top_block()
    shape = {"sps": waveform.sps, "waveform": waveform.name}
    tx = gpsk.packet_tx(code, 1, **shape)
    rx = gpsk.packet_rx(code, 1, 1, max_carrier_offset=search, **shape)
    graph.connect(tx, blocks.rotator_cc(2 * np.pi * cycles_per_sample), rx)
    for _ in range(3):
        post_packet(tx, bytes(32))
    post_end(tx)
    graph.run()
    return rx.packets_ok() == 3


class Choice(unittest.TestCase):
    def test_radios_40_ppm_apart_hear_each_other(self):
        cases = [
            (Waveform(), 2.45e9, 1e6),
            (Waveform(), 5.8e9, 1e6),
            (Waveform(sps=2), 915e6, 250e3),
            (Waveform("ofdm"), 2.45e9, 1.2e6),
            (Waveform("ofdm:256"), 5.8e9, 3e6),
        ]
        for waveform, frequency, rate in cases:
            with self.subTest(waveform=str(waveform), frequency=frequency):
                search, warning = carrier_search(frequency, rate, waveform)
                self.assertIsNone(warning)
                apart = 40e-6 * frequency / rate
                self.assertTrue(is_heard(waveform, search, apart))
                self.assertTrue(is_heard(waveform, search, -apart))
                self.assertFalse(is_heard(waveform, 0.05, apart))

    def test_a_low_frequency_keeps_the_usual_search(self):
        self.assertEqual(carrier_search(144e6, 1e6, Waveform()), (0.05, None))

    def test_the_warning_names_the_least_rate_that_works(self):
        for waveform in (Waveform(), Waveform(sps=2), Waveform("ofdm")):
            with self.subTest(str(waveform)):
                warning = carrier_search(5.8e9, 250e3, waveform).warning
                self.assertIn("232 kHz apart", warning)
                rate = 1e3 * int(re.search(r"rate to (\d+)k", warning)[1])
                self.assertIsNone(carrier_search(5.8e9, rate, waveform).warning)
                self.assertTrue(carrier_search(5.8e9, rate - 1e3, waveform).warning)

    def test_the_widest_search_is_the_receivers_limit(self):
        for sps in range(2, 17):
            widest = carrier_search(60e9, 1e5, Waveform(sps=sps)).max_carrier_offset
            gpsk.packet_rx(None, sps=sps, max_carrier_offset=widest)
            with self.assertRaisesRegex(ValueError, "max_carrier_offset"):
                gpsk.packet_rx(None, sps=sps, max_carrier_offset=widest + 0.01)


if __name__ == "__main__":
    unittest.main()
