# SPDX-License-Identifier: GPL-3.0-or-later
"""Tags come out of each block at the offsets that its header promises."""

import numpy as np
from gnuradio import gpsk, gr, gr_unittest
from support import (
    FRAME,
    Capture,
    finish,
    random_bytes,
    random_indices,
    run_block,
    source,
)

DESIGNS = ["v3:5", "v2:8@4", "v4:2"]
CUTS = [1, 5, 10**8]  # the most items in one call


def each_case(specs):
    return [(gpsk.constellation(spec), cut) for spec in specs for cut in CUTS]


def encode(code, indices, tags=(), cut=10**8, **options):
    encoder = gpsk.encoder(code, 2, **options)
    return run_block(encoder, [indices], np.complex64, 2, {0: tags}, cut)


class Encoder(gr_unittest.TestCase):
    def assert_tags(self, out, code, tags_by_block):
        expected = sorted((at * code.block_length(), key) for at, key in tags_by_block)
        self.assertEqual([out.tags(0), out.tags(1)], [expected, expected])

    def test_references_are_tagged_and_tags_go_to_their_codewords(self):
        tags = [(0, "a"), (2, "b"), (3, "c"), (3, "d"), (6, "e")]
        for code, cut in each_case(DESIGNS):
            out = encode(code, random_indices(code, 7), tags, cut, frame_len=3)
            moved = [(1, "a"), (3, "b"), (5, "c"), (5, "d"), (9, "e")]
            self.assert_tags(out, code, moved + [(0, FRAME), (4, FRAME), (8, FRAME)])
            self.assertEqual(len(out.data()), 10 * code.block_length())

    def test_a_frame_tag_restarts_the_state_and_the_frame_count(self):
        for code, cut in each_case(DESIGNS):
            sent = random_indices(code, 9)
            # The tags at 0 and 5 fall where a reference is due, and add no second one.
            tags = [(0, FRAME), (1, FRAME), (5, FRAME)]
            out = encode(code, sent, tags, cut, frame_len=4)
            self.assert_tags(out, code, [(0, FRAME), (2, FRAME), (7, FRAME)])
            frames = [encode(code, part).streams() for part in np.split(sent, [1, 5])]
            np.testing.assert_array_equal(out.streams(), np.hstack(frames))

    def test_the_plain_encoder_passes_tags_and_adds_none(self):
        tags = [(0, "a"), (3, FRAME), (4, "b")]
        for code, cut in each_case(DESIGNS):
            out = encode(code, random_indices(code, 5), tags, cut, differential=False)
            self.assert_tags(out, code, tags)


class Decoders(gr_unittest.TestCase):
    def test_a_tag_goes_to_its_codeword_or_from_a_reference_to_the_next(self):
        for code, cut in each_case(DESIGNS):
            length = code.block_length()
            sent = random_indices(code, 6)
            samples = encode(code, sent, frame_len=3).streams()
            both = (3 * length - 1, "both")
            tags = {
                0: [(1, "reference"), both, (8 * length - 1, "last")],
                1: [(length, "first"), both, (4 * length + 1, "second reference")],
            }
            out = run_block(gpsk.decoder(code, 2, 3), samples, np.int32, 1, tags, cut)
            np.testing.assert_array_equal(out.data(), sent)
            expected = [(0, "first"), (0, "reference"), (1, "both")]
            self.assertEqual(
                out.tags(), expected + [(3, "second reference"), (5, "last")]
            )

    def test_a_frame_tag_realigns_the_decoder_at_any_offset_on_any_input(self):
        for code, cut in each_case(DESIGNS):
            length = code.block_length()
            sent = random_indices(code, 5 * length).reshape(length, 5)
            parts, starts = [], []
            for gap, frame in enumerate(sent):
                parts.append(np.ones((2, (gap + 1) % length), np.complex64))
                starts.append(sum(part.shape[1] for part in parts))
                parts.append(encode(code, frame).streams())
            tags = {p: [(at, FRAME) for at in starts[p::2]] for p in range(2)}
            decoder = gpsk.decoder(code, 2)
            out = run_block(decoder, np.hstack(parts), np.int32, 1, tags, cut)
            np.testing.assert_array_equal(out.data(), sent.ravel())
            self.assertEqual(out.tags(), [(5 * i, FRAME) for i in range(length)])

    def test_a_frame_tag_on_every_sample_does_not_stall_the_decoder(self):
        for code, cut in each_case(DESIGNS):
            sent = random_indices(code, 5)
            samples = np.append(np.ones(101, np.complex64), encode(code, sent).data())
            tags = {0: [(at, FRAME) for at in range(102)]}
            out = run_block(gpsk.decoder(code), [samples], np.int32, 1, tags, cut)
            np.testing.assert_array_equal(out.data(), sent)
            self.assertEqual(out.tags(), [(0, FRAME)])

    def test_a_frame_tag_realigns_the_coherent_decoder(self):
        for code, cut in each_case(DESIGNS):
            sent = random_indices(code, 9)
            plain = encode(code, sent, differential=False).data()
            samples = np.append(np.complex64([1]), plain)
            gains = np.tile(np.complex64([1, 0]), (len(samples), 1))
            tags = {0: [(1, FRAME)], 1: [(3 * code.block_length(), "a")]}
            decoder = gpsk.coherent_decoder(code, 1, 2)
            out = run_block(decoder, [samples, gains], np.int32, 1, tags, cut)
            np.testing.assert_array_equal(out.data(), sent)
            self.assertEqual(out.tags(), [(0, FRAME), (2, "a")])


class OneToOneBlocks(gr_unittest.TestCase):
    def assert_tags_reach_each_output_once(self, block, inputs, dtype, outputs):
        tags = {0: [(0, "a"), (7, "both")], 1: [(7, "b"), (7, "both"), (19, "c")]}
        out = run_block(block, inputs, dtype, outputs, tags, 3)
        for port in range(outputs):
            self.assertEqual(out.tags(port), [(0, "a"), (7, "b"), (7, "both"), (19, "c")])

    def test_the_channel_puts_each_tag_on_each_output_once(self):
        channel, inputs = gpsk.fading_channel(2, 3, 10), np.ones((2, 20), np.complex64)
        self.assert_tags_reach_each_output_once(channel, inputs, np.complex64, 4)

    def test_error_rate_puts_each_tag_on_each_output_once(self):
        rate, inputs = gpsk.error_rate(gpsk.constellation("o:4")), np.ones((2, 20), "i4")
        self.assert_tags_reach_each_output_once(rate, inputs, np.float32, 2)


class Packing(gr_unittest.TestCase):
    SPECS = ["o:2", "o:3", "o:8", "v3:5", "o:64", "v4:3"]

    def test_the_mapper_moves_a_tag_to_the_codeword_with_its_first_bit(self):
        tags = [(byte, str(byte)) for byte in range(61)]
        for code, cut in each_case(self.SPECS):
            mapper = gpsk.mapper(code)
            out = run_block(mapper, [random_bytes(61)], np.int32, 1, {0: tags}, cut)
            bits, length = code.group_bits(), code.group_length()
            expected = [(8 * byte * length // bits, key) for byte, key in tags]
            self.assertEqual(out.tags(), sorted(expected))

    def test_the_demapper_moves_a_tag_to_the_first_byte_of_its_codeword(self):
        tags = [(codeword, str(codeword)) for codeword in range(61)]
        for code, cut in each_case(self.SPECS):
            indices = random_indices(code, 61)
            out = run_block(gpsk.demapper(code), [indices], np.uint8, 1, {0: tags}, cut)
            bits, length = code.group_bits(), code.group_length()
            starts = 8 * np.arange(300) * length // bits
            expected = []
            for codeword, key in tags:
                inside = np.flatnonzero(starts == codeword)
                holder = np.flatnonzero(starts <= codeword)[-1]
                expected.append((inside[0] if len(inside) else holder, key))
            whole = [tag for tag in expected if tag[0] < len(out.data())]
            self.assertEqual(out.tags(), sorted(whole))

    def test_every_byte_keeps_its_tag_to_the_end_of_a_round_trip(self):
        for code, cut in each_case(self.SPECS):
            for count in range(1, 10):
                tags = [(byte, str(byte)) for byte in range(count)]
                graph = gr.top_block()
                sent, demapper = source(random_bytes(count), tags), gpsk.demapper(code)
                graph.connect(sent, gpsk.mapper(code), demapper)
                out = Capture(graph, demapper, np.uint8)
                finish(graph, cut)
                # Bytes that start in one codeword share the first of them.
                arrived = {key: offset for offset, key in out.tags()}
                self.assertEqual(len(out.tags()), count)
                for byte, key in tags:
                    early = byte - arrived[key]
                    self.assertIn(early, [0] if code.size() <= 256 else [0, 1])


if __name__ == "__main__":
    gr_unittest.main()
