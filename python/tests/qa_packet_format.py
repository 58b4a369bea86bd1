# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet formats 1 and 2 and the gray codes, against what the manual says of them."""

import itertools
import math
import unittest
from pathlib import Path

import numpy as np
from gnuradio import gpsk

from packets import counts_of, payloads_of, receive, through_channel, transmit
from specified_burst import FECS, burst, code_id, payload_indices

DATA = Path(__file__).parent / "data"
STORED_PAYLOAD = b"Generalized PSK"
# Each file has packet 0 at 2 samples per symbol, as cf32_le with antennas interleaved.
STORED = [
    ("packet_1_alamouti.cf32", "v2:8", 2, "cc"),
    ("packet_1_real4.cf32", "v3:5@4", 1, "none"),
    ("packet_1_real8.cf32", "v4:2", 2, "cc"),
    ("packet_2_alamouti.cf32", "v3:10", 2, "cc5/6"),
    ("packet_2_real4.cf32", "gray:8@4", 1, "cc3/4"),
    ("packet_2_real8.cf32", "gray:6+v2:8", 2, "cc2/3"),
]
OWN = "[[[0.6,4],[0.8,4]]]"
OWN_SUBSET = "[[[0.6,5],[0.8,7,0.1]],[[1,9],[0,1]]]"
OWN_REAL8 = "[[[0.5,3],[0.5,2],[0.5,3],[0.5,4]]]"
FORMAT_2 = [fec for fec, (version, _, _) in FECS.items() if version == 2]
# l, s and e for each B, from "Gray codes" in docs/codes.md.
GRAY = {
    4: (0, 0, 0),
    5: (1, 0.75, 0),
    6: (1, 0.85, 0),
    7: (1, 0.7, 0),
    8: (1, 0.7, 0),
    9: (2, 0.8, 0),
    10: (2, 0.8, 1),
    11: (3, 0.8, 2),
    12: (3, 0.8, 0),
    13: (3, 0.8, 0),
    14: (4, 0.8, 4),
    15: (4, 0.8, 0),
    16: (4, 0.8, 0),
}


def gray_ring(radius, bits):
    """Pairs of a point and its Gray code, as text."""
    angles = np.pi * (2 * np.arange(2**bits) + 1) / 2**bits
    points = radius * np.exp(1j * angles)
    return [(z, f"{k ^ k >> 1:0{bits}b}") for k, z in enumerate(points)]


def gray_codewords(bits):
    """The point and the label of each index in turn."""
    layer_bits, spread, outermost = GRAY[bits]
    layers, shared = 2**layer_bits, bits - layer_bits
    for i in range(layers):
        t = math.pi / 4 * (1 + spread * (2 * i + 1 - layers) / layers)
        wider = math.ceil(shared / 2) + (min(i, layers - 1 - i) < outermost)
        first = wider if 2 * i < layers else shared - wider
        rings = gray_ring(math.cos(t), first), gray_ring(math.sin(t), shared - first)
        for (z1, label1), (z2, label2) in itertools.product(*rings):
            yield (z1, z2), int(f"{i ^ i >> 1:b}" + label1 + label2[::-1], 2)


class Specification(unittest.TestCase):
    def test_packet_tx_sends_the_specified_samples(self):
        payloads = payloads_of(0, 1, 77)
        for spec, antennas, sps in [
            ("o:4", 2, 4),
            ("v2:8", 1, 2),
            ("v3:5", 2, 7),
            ("v1:6", 2, 16),
            ("v2:8@4", 4, 3),
            ("v3:2@4", 3, 4),
            ("v4:1", 8, 4),
            ("v4:2", 5, 2),
            ("o:4+v2:8", 8, 5),
            ("o:3+v3:2", 2, 2),
            ("gray:8", 2, 2),
            ("gray:11@4", 1, 2),
            ("dense:7", 2, 2),
            ("dense:9@8", 1, 2),
            ("v4-strict:3", 1, 2),
            (OWN, 2, 2),
            (OWN_SUBSET + "@4", 2, 2),
        ]:
            code = gpsk.constellation(spec)
            for fec in FECS:
                with self.subTest(spec=spec, fec=fec):
                    tx = gpsk.packet_tx(code, antennas, sps, fec)
                    bursts = [
                        burst(code, payload, sequence, antennas, sps, fec)
                        for sequence, payload in enumerate(payloads)
                    ]
                    sent = transmit(tx, payloads).streams()
                    np.testing.assert_allclose(sent, np.hstack(bursts), atol=1e-5)

    def test_format_2_has_the_specified_codewords_wherever_a_pattern_ends(self):
        specs = ["o:2", "o:3", "o:23", "v1:44", "v2:6", "v3:1", "v3:10", "v3:10@4"]
        specs += ["v4:3", "gray:4", "gray:16", "dense:13", "v3:5+gray:7", "o:128+o:3"]
        specs += ["dense:8+v2:8", OWN_SUBSET, OWN_REAL8, f"{OWN_SUBSET}+o:3"]
        for spec, fec in itertools.product(specs, FORMAT_2):
            code = gpsk.constellation(spec)
            tx = gpsk.packet_tx(code, fec=fec)
            with self.subTest(spec=spec, fec=fec):
                for payload in payloads_of(0, 1, 2, 3, 4, 200):
                    expected = payload_indices(code, payload, 2**24 - 1, fec)
                    self.assertEqual(list(tx.codewords(payload, 2**24 - 1)), expected)

    def test_every_label_of_a_subset_names_the_specified_codeword(self):
        (payload,) = payloads_of(8192)
        for spec in ["v3:10", "v1:44", "v4:2", "v4:3", "o:23", "o:3+v3:2"]:
            with self.subTest(spec):
                code, seen = gpsk.constellation(spec), set()
                tx = gpsk.packet_tx(code, fec="cc1/2")
                for sequence in range(8):
                    expected = payload_indices(code, payload, sequence, "cc1/2")
                    self.assertEqual(list(tx.codewords(payload, sequence)), expected)
                    seen.update(expected)
                    if len(seen) > code.size() / 2 and len(seen).bit_count() == 1:
                        break
                else:
                    self.fail(f"only {len(seen)} codewords were sent")

    def test_the_gray_codes_have_the_specified_points_and_labels(self):
        for bits in GRAY:
            with self.subTest(bits):
                code = gpsk.constellation(f"gray:{bits}")
                points, labels = zip(*gray_codewords(bits))
                indices = range(code.size())
                found = list(map(code.point, indices))
                np.testing.assert_allclose(found, points, atol=1e-12)
                np.testing.assert_array_equal(list(map(code.label, indices)), labels)

    def test_packet_rx_reads_the_longest_payload_and_the_last_sequence_number(self):
        code, payloads = gpsk.constellation("v3:5"), payloads_of(8192)
        for fec in ("cc", "cc5/6"):
            heard = through_channel(burst(code, payloads[0], 2**24 - 1, sps=2, fec=fec))
            inbox = receive(gpsk.packet_rx(code, 2, sps=2), heard)
            self.assertEqual(inbox.payloads(), payloads)
            self.assertEqual(inbox.messages()[0][0]["sequence"], 2**24 - 1)


class OddHeaders(unittest.TestCase):
    """Each is counted and costs no later packet, whether or not a code was given."""

    def expect(self, counter, fec, spec="o:4", **claims):
        code, (first, second) = gpsk.constellation(spec), payloads_of(40, 40)
        odd = burst(code, first, fec=fec, **claims)
        heard = through_channel(np.hstack([odd, burst(code, second, 1, fec=fec)]))
        for given in (code, None):
            with self.subTest(spec=spec, given=given, **claims):
                rx = gpsk.packet_rx(given, 2)
                self.assertEqual(receive(rx, heard).payloads(), [second])
                self.assertEqual(
                    counts_of(rx), {"detections": 2, counter: 1, "packets_ok": 1}
                )

    def test_an_unknown_version_is_a_mismatch(self):
        for fec, version in itertools.product(("cc", "cc3/4"), (0, 3)):
            self.expect("code_mismatches", fec, version=version)
        self.expect("code_mismatches", "cc", version=15, mode=9, length=65535)

    def test_an_unknown_fec_or_too_great_a_length_is_damage(self):
        self.expect("header_failures", "cc", mode=2)
        for fec, longest in [("cc", 2**16 - 1), ("cc3/4", 2**14 - 1)]:
            self.expect("header_failures", fec, length=8193)
            self.expect("header_failures", fec, length=longest)

    def test_a_wrong_length_costs_only_its_own_packet(self):
        for fec in ("cc", "cc3/4"):
            self.expect("interruptions", fec, length=8192)
            self.expect("crc_failures", fec, length=20)

    def test_an_unknown_family_is_a_mismatch(self):
        for family in (0, 7, 10, 63):
            self.expect("code_mismatches", "cc1/2", id=1024 * family + 3)
        half = 128 + 3  # o:4
        for a, b in [(half, 3), (half, 7 * 128 + 3), (7 * 128 + 3, half), (1023, 1023)]:
            self.expect("code_mismatches", "cc1/2", "o:4+o:4", id=1024 * a + b)

    def expect_mismatches(self, spec, *names):
        for name in names:
            with self.subTest(name):
                self.expect("code_mismatches", "cc1/2", spec, id=code_id(name, 2))

    def test_a_code_that_is_too_large_is_a_mismatch(self):
        self.expect_mismatches("o:4", "o:513", "o:1024", "v1:364", "v3:38", "v3:1024")
        self.expect_mismatches("v4:1", "v4:12", "v4:1024", "v3:128+o:2", "o:2+v3:60")
        self.expect_mismatches("v4:1", "v4:7", "gray:16+dense:16")  # over 2^18 and 2^30

    def test_an_n_that_its_family_lacks_is_a_mismatch(self):
        self.expect_mismatches("o:4", "o:1", "v1:2", "v2:7", "dense:17", "gray:3")
        self.expect_mismatches("o:4@4", "gray:17", "gray:1024")
        self.expect_mismatches("v4:1", "v4-strict:1", "dense:3", "o:1+o:4", "o:4+v2:7")

    def test_a_code_of_another_design_than_the_header_is_a_mismatch(self):
        self.expect_mismatches("o:4", "v4:1", "o:4+o:4")
        self.expect_mismatches("o:4@4", "v4:1", "o:4+o:4")
        self.expect_mismatches("v4:1", "o:4", "gray:8")

    def test_own_layers_that_the_receiver_lacks_are_a_mismatch(self):
        name = gpsk.constellation(OWN).name()
        self.expect_mismatches("o:4", name)
        self.expect("code_mismatches", "cc", id=code_id(name, 1))


class StoredWaveforms(unittest.TestCase):
    def test_packet_tx_reproduces_them_and_packet_rx_decodes_them(self):
        for name, spec, antennas, fec in STORED:
            with self.subTest(name):
                code = gpsk.constellation(spec)
                stored = np.fromfile(DATA / name, "<c8").reshape(-1, antennas).T
                sent = transmit(gpsk.packet_tx(code, antennas, 2, fec), [STORED_PAYLOAD])
                np.testing.assert_allclose(sent.streams(), stored, atol=1e-5)
                for given in (code, None):
                    inbox = receive(gpsk.packet_rx(given, sps=2), [stored.sum(axis=0)])
                    self.assertEqual(inbox.payloads(), [STORED_PAYLOAD])
                    ((meta, _),) = inbox.messages()
                    self.assertEqual((meta["code"], meta["fec"]), (spec, fec))


if __name__ == "__main__":
    unittest.main()
