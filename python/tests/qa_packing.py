# SPDX-License-Identifier: GPL-3.0-or-later
"""Mapper, demapper and error rate, against the wire format in Python's integers."""

import numpy as np
from gnuradio import gpsk, gr_unittest
from support import random_bytes, random_indices, run_block

SPECS = ["o:2", "o:3", "o:8", "o:16", "v3:5", "v4:2", "o:1000", "o:32768"]
CODES = [gpsk.constellation(spec) for spec in SPECS]


def mapped(code, data, max_items=10**8):
    return run_block(gpsk.mapper(code), [data], np.int32, max_items=max_items).data()


def demapped(code, indices, max_items=10**8):
    return run_block(gpsk.demapper(code), [indices], np.uint8, max_items=max_items).data()


def capacity(code, codewords):
    return (code.size() ** codewords).bit_length() - 1


def wire_format(code, data):
    bits = "".join(f"{byte:08b}" for byte in data)
    indices = []
    for start in range(0, len(bits), code.group_bits()):
        group = bits[start:start + code.group_bits()]
        count = next(n for n in range(1, 65) if capacity(code, n) >= len(group))
        value = int(group.ljust(capacity(code, count), "0"), 2)
        digits = [value // code.size() ** p % code.size() for p in range(count)]
        indices += [code.index_of_label(digit) for digit in reversed(digits)]
    return indices


class Packing(gr_unittest.TestCase):
    def test_every_tail_is_the_fewest_codewords_padded_with_zeros(self):
        for code in CODES:
            for count in [*range(20), 1001]:
                data = random_bytes(count, seed=count)
                with self.subTest(code=code.name(), count=count):
                    self.assertEqual(list(mapped(code, data)), wire_format(code, data))

    def test_nothing_is_lost_at_the_end_of_a_stream(self):
        for code in CODES:
            for count in [*range(20), 70_001]:
                data = random_bytes(count, seed=count)
                cut = 1 if count < 20 else 10**8
                with self.subTest(code=code.name(), count=count):
                    out = demapped(code, mapped(code, data, cut), cut)
                    np.testing.assert_array_equal(out[:count], data)
                    most_padding = 0 if code.size() <= 256 else 3
                    self.assertLessEqual(len(out) - count, most_padding)
                    self.assertFalse(out[count:].any())

    def test_packing_keeps_97_percent_of_the_rate(self):
        for code in CODES:
            if code.size() >= 16:
                bits = 8 * 5000 / len(mapped(code, random_bytes(5000)))
                self.assertGreater(bits, 0.97 * np.log2(code.size()))

    def test_a_wrong_codeword_damages_only_its_group(self):
        data = random_bytes(200)
        for code in CODES:
            sent = mapped(code, data)
            for place in [0, 17, 18, 40]:
                # The largest index can make a number that no group of bits stands for.
                for wrong in {0, code.size() - 1} - {sent[place]}:
                    indices = sent.copy()
                    indices[place] = wrong
                    changed = np.unpackbits(demapped(code, indices)[:200] ^ data)
                    groups = set(np.flatnonzero(changed) // code.group_bits())
                    self.assertEqual(groups, {place // code.group_length()})


class ErrorRate(gr_unittest.TestCase):
    def compare(self, code, window=0):
        """The block, its outputs, and NumPy's errors per codeword and per group."""
        count = 400 * code.group_length()
        sent = random_indices(code, count)
        keep = np.random.default_rng(2).random(count) < 0.9
        decoded = np.where(keep, sent, random_indices(code, count, seed=3))
        rate = gpsk.error_rate(code, window)
        out = run_block(rate, [sent, decoded], np.float32, 2, max_items=97)
        wrong_bits = np.unpackbits(demapped(code, sent) ^ demapped(code, decoded))
        return rate, out.streams(), sent != decoded, wrong_bits.reshape(400, -1)

    def test_a_second_run_starts_a_new_group(self):
        code = gpsk.constellation("v3:5")
        rate, part = gpsk.error_rate(code), random_indices(code, code.group_length() - 1)
        for _ in range(2):
            run_block(rate, [part, part], np.float32, 2)
        self.assertEqual((rate.blocks(), rate.bits()), (2 * part.size, 0))

    def test_getters_and_streams_match_numpy(self):
        for code in CODES:
            rate, (bler, ber), blocks, bits = self.compare(code)
            self.assertEqual(
                (rate.blocks(), rate.block_errors(), rate.bits(), rate.bit_errors()),
                (blocks.size, blocks.sum(), bits.size, bits.sum()),
            )
            self.assertEqual((rate.bler(), rate.ber()), (blocks.mean(), bits.mean()))
            so_far = np.cumsum(blocks) / np.arange(1, blocks.size + 1)
            np.testing.assert_allclose(bler, so_far, rtol=1e-6)
            so_far = np.cumsum(bits.mean(axis=1)) / np.arange(1, 401)
            length = code.group_length()
            np.testing.assert_allclose(ber[length - 1::length], so_far, rtol=1e-6)

    def test_a_window_makes_the_streams_forget_but_not_the_getters(self):
        code = gpsk.constellation("v3:5")
        rate, (bler, ber), blocks, bits = self.compare(code, window=50)
        weights = (1 - 1 / 50) ** np.arange(blocks.size)[::-1]
        self.assertAlmostEqual(bler[-1], np.average(blocks, weights=weights), places=6)
        recent = np.average(bits.mean(axis=1), weights=weights[::code.group_length()])
        self.assertAlmostEqual(ber[-1], recent, places=6)
        self.assertEqual(rate.bler(), blocks.mean())

    def test_reset_clears_every_count(self):
        rate, *_ = self.compare(CODES[0])
        self.assertGreater(rate.bit_errors(), 0)
        rate.reset()
        counts = [rate.blocks(), rate.block_errors(), rate.bits(), rate.bit_errors()]
        self.assertEqual(counts + [rate.bler(), rate.ber()], [0] * 6)


if __name__ == "__main__":
    gr_unittest.main()
