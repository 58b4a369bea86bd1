# SPDX-License-Identifier: GPL-3.0-or-later
"""The encoder's state stays unitary, where an unchecked float product drifts."""

import numpy as np
from gnuradio import blocks, gpsk, gr, gr_unittest
from support import Capture, finish, random_indices, source


def last_state(code, count):
    """The encoder's block after `count` codewords. The rest is thrown away."""
    length = code.block_length()
    graph = gr.top_block()
    encoder = gpsk.encoder(code)
    encoder.set_min_output_buffer(1 << 16)
    indices = source(random_indices(code, 100003), repeat=True)
    graph.connect(indices, blocks.head(gr.sizeof_int, count), encoder)
    columns = []
    for antenna in range(length):
        skip = blocks.skiphead(gr.sizeof_gr_complex, count * length)
        graph.connect((encoder, antenna), skip)
        columns.append(Capture(graph, skip, np.complex64))
    finish(graph)
    return np.array([column.data() for column in columns], complex).T


class LongStream(gr_unittest.TestCase):
    def assert_unitary_after(self, spec, count):
        code = gpsk.constellation(spec)
        state = last_state(code, count)
        identity = np.eye(code.block_length())
        self.assertEqual(state.shape, identity.shape)
        self.assertLess(np.abs(state.conj().T @ state - identity).max(), 1e-4)

    def test_a_2x2_state_is_unitary_after_5e7_blocks(self):
        self.assert_unitary_after("v3:5", 50_000_000)

    def test_an_8x8_state_is_unitary_after_5e7_blocks(self):
        self.assert_unitary_after("v4:2", 50_000_000)


if __name__ == "__main__":
    gr_unittest.main()
