# SPDX-License-Identifier: GPL-3.0-or-later
"""Decision feedback in the decoder block and in gpsk sim."""

import unittest

import numpy as np
from command import CommandTest
from gnuradio import gpsk
from support import FRAME, random_indices, run_block

CODEWORDS = 3000


def received(code, sent, snr_db, frame_len):
    """Two antennas' samples, with a fresh channel for each frame."""
    slots = code.block_length()
    encoder = gpsk.encoder(code, frame_len=frame_len)
    signal = run_block(encoder, [sent], np.complex64, slots).streams()
    coherence = (frame_len + 1) * slots if frame_len else 0
    channel = gpsk.fading_channel(slots, 2, snr_db, coherence, seed=3)
    return run_block(channel, signal, np.complex64, 2).streams()


def decoded(code, samples, tags=None, max_items=10**8, **options):
    decoder = gpsk.decoder(code, rx_antennas=2, **options)
    return run_block(decoder, samples, np.int32, tags=tags, max_items=max_items).data()


class Decoder(unittest.TestCase):
    def links(self, frame_len):
        """Each loses a few codewords in a hundred."""
        for spec, snr_db in ("v2:8", 15), ("dense:8@4", 14), ("dense:8@8", 5):
            code = gpsk.constellation(spec)
            sent = random_indices(code, CODEWORDS)
            yield code, sent, received(code, sent, snr_db, frame_len)

    def test_no_memory_is_the_default_and_some_makes_fewer_errors(self):
        for code, sent, samples in self.links(100):
            with self.subTest(code.name()):
                plain = decoded(code, samples, frame_len=100)
                without, with_memory = (
                    decoded(code, samples, frame_len=100, memory=a) for a in (0, 0.9)
                )
                np.testing.assert_array_equal(without, plain)
                self.assertLess(np.sum(with_memory != sent), 0.8 * np.sum(plain != sent))

    def test_the_buffer_size_changes_nothing(self):
        for frame_len in 0, 100:
            options = {"frame_len": frame_len, "memory": 0.9}
            for code, _, samples in self.links(frame_len):
                whole = decoded(code, samples, **options)
                self.assertEqual(len(whole), CODEWORDS)
                for max_items in 1, 7, 257:
                    cut = decoded(code, samples, max_items=max_items, **options)
                    np.testing.assert_array_equal(cut, whole)

    def test_a_frame_forgets_the_one_before_whether_counted_or_tagged(self):
        for code, _, samples in self.links(1000):
            frames = np.split(samples, 3, axis=1)
            alone = np.concatenate([decoded(code, f, memory=0.9) for f in frames])
            tags = {1: [(k * frames[0].shape[1], FRAME) for k in range(3)]}
            for marking in {"frame_len": 1000}, {"tags": tags}:
                together = decoded(code, samples, memory=0.9, **marking)
                np.testing.assert_array_equal(together, alone)

    def test_a_memory_outside_its_range_is_refused(self):
        for memory in -0.1, 1, float("nan"):
            with self.assertRaisesRegex(ValueError, "memory"):
                gpsk.decoder(gpsk.constellation("o:4"), memory=memory)


class Sim(CommandTest):
    RUN = "sim", "v2:8", "--rx", 2, "--errors", "1e9"

    def test_memory_gains_2_db_in_frame_errors(self):
        run = *self.RUN, "--max-trials", "2e6"
        plain = self.gpsk_json(*run, "--snr", 18, "--frame-len", 127)
        fed = self.gpsk_json(*run, "--snr", 16, "--memory", 0.9)
        self.assertEqual(fed["link"], plain["link"] | {"memory": 0.9})
        self.assertLess(fed["results"][0]["fer"], plain["results"][0]["fer"])

    def test_a_resumed_run_keeps_its_memory_and_its_counts(self):
        run = *self.RUN, "--snr", 12, "--memory", 0.9, "--max-trials"
        self.assertIn("FER", self.gpsk(*run, 20000, "--resume", "r.json").stdout)
        self.assert_refused(["sim", "--resume", "r.json", "--memory", 0.5], "memory 0.9")
        resumed = self.gpsk_json("sim", "--resume", "r.json", "--max-trials", 70001)
        (got,), (expected,) = resumed["results"], self.gpsk_json(*run, 70001)["results"]
        self.assertEqual(got | {"seconds": 0}, expected | {"seconds": 0})
        self.assertEqual(got["frames"], 70001 // 127)

    def test_memory_is_refused_where_it_has_no_meaning(self):
        for line in [
            "o:4 --memory 1",
            "o:4 --memory 0.9 --coherent",
            "o:4 --memory 0.9 --frame-len 0",
            "cyclic3 --memory 0.9",
        ]:
            with self.subTest(line):
                self.assert_refused(["sim", *line.split(), "--snr", 5], "memory")


if __name__ == "__main__":
    unittest.main()
