# SPDX-License-Identifier: GPL-3.0-or-later
"""A header that is read in the wrong design can pass its 16-bit CRC by chance."""

import unittest

import numpy as np
from gnuradio import blocks, gpsk, gr
from gnuradio.gpsk.transfer.sender import post_end, post_packet

# The first channel in which this 4x4 header, read as a 2x2 one, passes.
SEED = 3907


def burst():
    graph, modem = gr.top_block(), gpsk.packet_tx(gpsk.constellation("v2:8@4"), sps=2)
    sinks = [blocks.vector_sink_c() for _ in range(4)]
    for port, sink in enumerate(sinks):
        graph.connect((modem, port), sink)
    post_packet(modem, b"")
    post_end(modem)
    graph.run()
    return np.array([sink.data() for sink in sinks])


class WrongDesign(unittest.TestCase):
    def test_a_chance_pass_does_not_cost_the_packet(self):
        random, sent = np.random.RandomState(SEED), burst()
        heard = np.exp(2j * np.pi * random.rand(4)) @ sent
        heard += 0.01 * random.randn(2 * heard.size).view(complex)
        graph, modem = gr.top_block(), gpsk.packet_rx(None, sps=2)
        graph.connect(blocks.vector_source_c(heard), modem)
        graph.run()
        self.assertEqual((modem.packets_ok(), modem.counts().code_mismatches), (1, 0))


if __name__ == "__main__":
    unittest.main()
