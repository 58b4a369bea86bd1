# SPDX-License-Identifier: GPL-3.0-or-later
"""Streams that stock blocks delay: the warning, realign, follow_tags and max_lag."""

import unittest

import numpy as np
from gnuradio import blocks, channels, filter, gpsk, gr

from support import (
    FRAME,
    Capture,
    finish,
    logged_lines,
    random_bytes,
    random_indices,
    run_block,
    source,
)

CODE = gpsk.constellation("v2:8")
SENT = random_indices(CODE, 4000)


def rrc_pair():
    """It delays by 11 symbols, and leaves the tags where they were."""
    taps = filter.firdes.root_raised_cosine(4, 4, 1, 0.35, 45)
    return [filter.interp_fir_filter_ccf(4, taps), filter.fir_filter_ccf(4, taps)]


def skip(samples):
    return blocks.skiphead(gr.sizeof_gr_complex, samples)


def through(between, decoder, frame_len=0, data=SENT, dtype=np.int32, ends=([], [])):
    """What comes out of a link from one antenna, and the lines that it logs."""
    graph = gr.top_block()
    chain = [*ends[0], gpsk.encoder(CODE, 1, frame_len), *between, decoder, *ends[1]]
    graph.connect(source(data), *chain)
    capture = Capture(graph, chain[-1], dtype)
    with logged_lines() as lines:
        finish(graph)
    return capture.data(), lines


def heard(code, indices, frame_len=0, differential=True):
    encoder = gpsk.encoder(code, 2, frame_len, differential)
    samples = run_block(encoder, [indices], np.complex64, 2).streams()
    return (np.array([1, 0.5 + 0.5j]) @ samples).astype(np.complex64)


def noise(count):
    return np.random.default_rng(1).normal(size=2 * count).astype("f").view(np.complex64)


class Warnings(unittest.TestCase):
    def test_a_shifted_stream_gives_one_with_the_remedy(self):
        for name, between, frame_len in [
            ("channel model", lambda: [channels.channel_model()], 0),
            ("filters", rrc_pair, 0),
            ("misplaced tags", lambda: [*rrc_pair(), skip(11)], 50),
            ("whole blocks", lambda: [blocks.tag_gate(8), skip(6)], 50),
        ]:
            for make, dtype in (gpsk.decoder, np.int32), (gpsk.soft_decoder, np.float32):
                with self.subTest(name, make=make):
                    decoder = make(CODE, 1, frame_len)
                    _, lines = through(between(), decoder, frame_len, dtype=dtype)
                    self.assertEqual(len(lines), 1)
                    self.assertRegex(lines[0], "out of step by .*realign=True")
                    self.assertEqual("frame_len" in lines[0], frame_len == 0)
                    if name == "misplaced tags":
                        self.assertIn("follow_tags=False", lines[0])
                    self.assertEqual(decoder.realignments(), 0)

    def test_noise_silence_and_a_weak_right_stream_give_none(self):
        right = heard(CODE, random_indices(CODE, 50000), 50)
        added = noise(len(right))
        for samples in added, 0 * right, right + added, right + added / 4:
            with logged_lines() as lines:
                run_block(gpsk.decoder(CODE, 1, 50), [samples], np.int32)
            self.assertEqual(lines, [])

    def test_bursts_that_tags_place_rightly_give_none(self):
        burst = np.append(heard(CODE, SENT[:9], 4), noise(1))
        tags = {0: [(n * len(burst), FRAME) for n in range(400)]}
        with logged_lines() as lines:
            decoder = gpsk.decoder(CODE, 1, 4)
            out = run_block(decoder, [np.tile(burst, 400)], np.int32, tags=tags)
        self.assertEqual(lines, [])
        np.testing.assert_array_equal(out.data(), np.tile(SENT[:9], 400))


class Realign(unittest.TestCase):
    def test_without_tags_it_counts_frames_itself(self):
        decoder = gpsk.decoder(CODE, 1, 50, follow_tags=False)
        decoded, lines = through([*rrc_pair(), skip(11)], decoder, 50)
        np.testing.assert_array_equal(decoded, SENT[:-6])
        self.assertEqual(lines, [])

    def test_an_endless_frame_comes_out_right_at_a_lag(self):
        for between, lag in ([channels.channel_model()], -2), (rrc_pair(), 5):
            decoder = gpsk.decoder(CODE, realign=True)
            decoded, lines = through(between, decoder)
            np.testing.assert_array_equal(decoded[200:3900], SENT[200 - lag:3900 - lag])
            self.assertEqual((decoder.realignments(), lines), (1, []))

    def test_with_frames_bytes_come_out_in_their_places(self):
        data = random_bytes(3000)
        for between in [channels.channel_model()], rrc_pair(), [*rrc_pair(), skip(11)]:
            ends = [gpsk.mapper(CODE)], [gpsk.demapper(CODE)]
            decoder = gpsk.decoder(CODE, 1, 50, realign=True)
            out, _ = through(between, decoder, 50, data, np.uint8, ends)
            np.testing.assert_array_equal(out[600:2990], data[600:2990])

    def test_it_follows_slips_however_the_stream_is_cut(self):
        for spec, memory in ("v3:5", 0), ("v2:8", 0.9), ("v2:8@4", 0), ("v4:3", 0):
            code = gpsk.constellation(spec)
            sent, length = random_indices(code, 4500), code.block_length()
            samples = np.delete(heard(code, sent, 20), 1000 * length + np.arange(5))
            samples = np.insert(samples, 2800 * length, noise(length + 1))
            runs = [
                run_block(
                    gpsk.decoder(code, 1, 20, memory, realign=True),
                    [samples],
                    np.int32,
                    max_items=max_items,
                ).data()
                for max_items in (10**8, 1, 37)
            ]
            with self.subTest(spec):
                for part in slice(900), slice(2000, 2600), slice(3800, None):
                    np.testing.assert_array_equal(runs[0][part], sent[part])
                for run in runs[1:]:
                    np.testing.assert_array_equal(run, runs[0])

    def test_a_tag_stays_with_its_codeword_and_none_is_lost_in_a_move(self):
        samples = np.append(noise(7), heard(CODE, SENT[:1500], 20))
        marks = [(n, "mark") for n in range(2000)] + [(7 + 2 * (21 * 70 + 1), "last")]
        decoder = gpsk.decoder(CODE, 1, 20, realign=True)
        tags = run_block(decoder, [samples], np.int32, tags={0: marks}).tags()
        self.assertEqual((len(tags), tags[-1]), (2001, (20 * 70, "last")))

    def test_the_soft_decoder_keeps_its_groups(self):
        code, data = gpsk.constellation("v3:4"), random_bytes(2000)
        samples = heard(code, run_block(gpsk.mapper(code), [data], np.int32).data(), 20)
        decoder = gpsk.soft_decoder(code, 1, 20, realign=True)
        llrs = run_block(decoder, [samples[3:]], np.float32).data()
        np.testing.assert_array_equal(np.packbits(llrs > 0)[1000:2000], data[1000:])

    def test_the_coherent_decoder_warns_or_realigns(self):
        samples = np.append(noise(1), heard(CODE, SENT, differential=False))
        gains = np.tile(np.complex64([1, 0.5 + 0.5j]), (len(samples), 1))
        for realign in False, True:
            decoder = gpsk.coherent_decoder(CODE, realign=realign)
            with logged_lines() as lines:
                decoded = run_block(decoder, [samples, gains], np.int32).data()
            self.assertEqual(len(lines), 0 if realign else 1)
        np.testing.assert_array_equal(decoded[200:], SENT[200:])

    def test_a_frame_too_long_to_search_is_refused_only_with_realign(self):
        gpsk.decoder(CODE, 1, 2**31 - 1)
        with self.assertRaisesRegex(ValueError, "frame_len is 16385.*at most 16384"):
            gpsk.decoder(CODE, 1, 16385, realign=True)


class Lag(unittest.TestCase):
    def test_the_counts_are_those_of_aligned_inputs(self):
        code = gpsk.constellation("v3:5")  # six codewords to a group
        sent = random_indices(code, 3000)
        decoded = sent.copy()
        decoded[1000:2000:10] = 0
        aligned = gpsk.error_rate(code)
        run_block(aligned, [sent, decoded], np.float32)
        for lag in -100, -1, 0, 7, 100:
            for max_items in 13, 10**8:
                with self.subTest(lag=lag, max_items=max_items):
                    rate = gpsk.error_rate(code, max_lag=100)
                    inputs = [sent, np.roll(decoded, lag)]
                    run_block(rate, inputs, np.float32, max_items=max_items)
                    self.assertEqual(rate.lag(), lag)
                    self.assertEqual(rate.blocks(), 3000 - 256 * (lag != 0))
                    self.assertEqual(rate.block_errors(), aligned.block_errors())
                    self.assertEqual(rate.bit_errors(), aligned.bit_errors())

    def test_a_slip_is_followed_and_its_errors_stay_counted(self):
        rate = gpsk.error_rate(CODE, max_lag=5)
        run_block(rate, [SENT[:-2], np.delete(SENT, [1024, 1025])], np.float32)
        self.assertEqual((rate.lag(), rate.blocks()), (-2, 3998))
        self.assertEqual(rate.block_errors(), np.sum(SENT[1024:1280] != SENT[1026:1282]))

    def test_unrelated_inputs_count_as_wrong(self):
        rate = gpsk.error_rate(CODE, max_lag=50)
        run_block(rate, [SENT, random_indices(CODE, 4000, seed=2)], np.float32)
        self.assertAlmostEqual(rate.bler(), 63 / 64, delta=0.01)

    def test_a_wrong_range_is_refused(self):
        for max_lag in -1, 10001:
            with self.assertRaisesRegex(ValueError, "max_lag"):
                gpsk.error_rate(CODE, max_lag=max_lag)


if __name__ == "__main__":
    unittest.main()
