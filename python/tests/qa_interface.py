# SPDX-License-Identifier: GPL-3.0-or-later
"""What the blocks tell their user: errors, warnings and docstrings."""

import numpy as np
from gnuradio import gpsk, gr_unittest
from support import logged_lines, random_indices, run_block

CODE = gpsk.constellation("v3:5")
CODE_BLOCKS = ["mapper", "demapper", "encoder", "decoder", "coherent_decoder"]
CODE_BLOCKS += ["error_rate"]


class BadParameters(gr_unittest.TestCase):
    def assert_refused(self, make, good, bad):
        for name, values in bad.items():
            for value in values:
                with self.subTest(block=make.__name__, **{name: value}):
                    with self.assertRaisesRegex(ValueError, f"{name} is {value}[^\n]*$"):
                        make(**{**good, name: value})

    def test_code_blocks_name_the_parameter_and_its_value(self):
        good = {"constellation": CODE}
        tx, rx = {"tx_antennas": [-1, 3, 2**31 - 1]}, {"rx_antennas": [-1, 0, 65]}
        self.assert_refused(gpsk.encoder, good, {**tx, "frame_len": [-1]})
        plain = {**good, "differential": False}
        self.assert_refused(gpsk.encoder, plain, {"frame_len": [4]})
        self.assert_refused(gpsk.decoder, good, {**rx, "frame_len": [-1]})
        self.assert_refused(gpsk.coherent_decoder, good, {**tx, **rx})
        self.assert_refused(gpsk.error_rate, good, {"window": [-1]})

    def test_the_channel_names_the_parameter_and_its_value(self):
        good = {"tx_antennas": 2, "rx_antennas": 2, "snr_db": 10}
        bad = {
            "tx_antennas": [0, 9],
            "rx_antennas": [0, 65],
            "snr_db": [np.nan, -np.inf],
            "coherence": [-1],
            "doppler": [-0.1, 0.6, np.nan],
            "k_factor": [-1, np.nan],
        }
        self.assert_refused(gpsk.fading_channel, good, bad)
        with self.assertRaisesRegex(ValueError, "doppler.*coherence"):
            gpsk.fading_channel(**good, coherence=4, doppler=0.01)

    def test_a_refused_setting_changes_nothing(self):
        channel = gpsk.fading_channel(1, 1, 10, coherence=4)
        self.assert_refused(channel.set_snr_db, {}, {"snr_db": [np.nan]})
        self.assert_refused(channel.set_doppler, {}, {"doppler": [0.01, -1]})
        self.assertEqual((channel.snr_db(), channel.doppler()), (10, 0))

    def test_a_missing_constellation_is_named(self):
        for name in CODE_BLOCKS:
            with self.assertRaisesRegex(ValueError, "constellation is missing"):
                getattr(gpsk, name)(None)

    def test_a_bad_spec_is_named(self):
        for spec in ["v2:7", "v9:4", "o:1", "o:99999"]:
            with self.assertRaisesRegex(ValueError, spec):
                gpsk.constellation(spec)


class IndicesOutOfRange(gr_unittest.TestCase):
    def setUp(self):
        places = [3, 100, 101, 299]
        self.zeroed = random_indices(CODE, 300)
        self.zeroed[places] = 0
        self.bad = self.zeroed.copy()
        self.bad[places] = [-1, CODE.size(), 2**31 - 1, -(2**31)]

    def run_and_count(self, block, inputs, dtype, outputs):
        with logged_lines() as lines:
            out = run_block(block, inputs, dtype, outputs, max_items=16)
        self.assertEqual(block.invalid_indices(), 4)
        self.assertEqual(len(lines), 1, lines)
        self.assertIn(f"outside 0 to {CODE.size() - 1}", lines[0])
        return out.streams()

    def test_they_are_counted_logged_once_and_taken_as_zero(self):
        for make, dtype, outputs in [
            (lambda: gpsk.encoder(CODE), np.complex64, 2),
            (lambda: gpsk.encoder(CODE, differential=False), np.complex64, 2),
            (lambda: gpsk.demapper(CODE), np.uint8, 1),
        ]:
            np.testing.assert_array_equal(
                self.run_and_count(make(), [self.bad], dtype, outputs),
                run_block(make(), [self.zeroed], dtype, outputs).streams(),
            )

    def test_the_count_spans_every_run_of_a_block(self):
        for block, dtype in [
            (gpsk.encoder(CODE, 1), np.complex64),
            (gpsk.demapper(CODE), np.uint8),
        ]:
            self.run_and_count(block, [self.bad], dtype, 1)
            run_block(block, [self.bad], dtype)
            self.assertEqual(block.invalid_indices(), 8)

    def test_error_rate_takes_each_as_a_wrong_codeword(self):
        for inputs in [(self.bad, self.zeroed), (self.zeroed, self.bad)]:
            rate = gpsk.error_rate(CODE)
            self.run_and_count(rate, inputs, np.float32, 0)
            self.assertEqual((rate.block_errors(), rate.blocks()), (4, 300))


class Docstrings(gr_unittest.TestCase):
    def test_every_class_and_method_has_prose_without_markup(self):
        for name in CODE_BLOCKS + ["constellation", "fading_channel"]:
            owner = getattr(gpsk, name)
            texts = {name: owner.__doc__}
            for method in vars(owner):
                if not method.startswith("_"):  # its first line is the signature
                    texts[method] = getattr(owner, method).__doc__.partition("\n")[2]
            for item, text in texts.items():
                with self.subTest(owner=name, item=item):
                    self.assertGreaterEqual(len(text.split()), 3)
                    self.assertNotRegex(text, r"\\brief|//!|\*/")


if __name__ == "__main__":
    gr_unittest.main()
