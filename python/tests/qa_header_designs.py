# SPDX-License-Identifier: GPL-3.0-or-later
"""A header that is read in the wrong design can pass its 16-bit CRC by chance."""

import unittest

import numpy as np
from gnuradio import gpsk

from specified_burst import burst

SPS = 2
# The samples of the first pulse's rise, the preamble and a 2x2 header.
SHORT_HEADER_END = (8 + 128 + 2 + 172) * SPS


def heard():
    """A 4x4 burst on one antenna, and on the other a 2x2 header of an unknown version."""
    true = burst(gpsk.constellation("v2:8@4"), b"payload", antennas=1, sps=SPS)[0]
    decoy = burst(gpsk.constellation("o:4"), b"", antennas=1, sps=SPS, version=9)[0]
    rows = np.array([true, true])
    rows[0, :SHORT_HEADER_END] = decoy[:SHORT_HEADER_END]
    random = np.random.default_rng(1)
    return rows + 0.01 * random.normal(size=(*rows.shape, 2)) @ [1, 1j]


def outcome(rows):
    packets, counts = gpsk.decode_packets(None, rows, sps=SPS)
    return [packet.payload for packet in packets], counts.code_mismatches


class WrongDesign(unittest.TestCase):
    def test_the_wrong_reading_does_pass_and_counts_if_no_other_does(self):
        rows = heard()
        rows[:, SHORT_HEADER_END + 8 * SPS:] = 0
        self.assertEqual(outcome(rows), ([], 1))

    def test_it_does_not_cost_the_packet(self):
        self.assertEqual(outcome(heard()), ([b"payload"], 0))


if __name__ == "__main__":
    unittest.main()
