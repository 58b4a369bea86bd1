# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes as Python values, specs in their place, and what results look like."""

import copy
import inspect
import json
import pickle
import re
import tempfile
import unittest
from pathlib import Path

import numpy as np
from gnuradio import gpsk
from gnuradio.gpsk import baselines, loopback, sim
from gnuradio.gpsk.plots.rings import draw_rings
from gnuradio.gpsk.sim.packets import packet_error_rate
from numpy.testing import assert_allclose, assert_array_equal

LAYERS = [[(0.6, 4, 0), (0.8, 4, 0.1)], [(0.917, 3, 0), (0.399, 2, 0)]]
COLLISION = 0.984329128, 0.926991469  # offsets that give one CRC, found by search


def different_codes():
    specs = "o:4 o:4@4 v3:5 gray:6 dense:6 v4:1 o:2+o:4 o:4+o:2".split()
    own = [(LAYERS,), (LAYERS, 4), (LAYERS[::-1],), (f"{json.dumps(LAYERS)}+o:2",)]
    return [
        *map(gpsk.constellation, specs),
        *(gpsk.constellation(*arguments) for arguments in own),
        baselines.cayley(),
        baselines.cyclic3(),
        gpsk.codebook(baselines.cyclic3().matrices()[::-1]),
        gpsk.qam_codebook(4),
        gpsk.qam_codebook(16),
    ]


class Values(unittest.TestCase):
    def test_the_arrays_hold_each_codeword_in_turn(self):
        for code in different_codes():
            with self.subTest(code):
                each = range(len(code))
                self.assertEqual(len(code), code.size())
                assert_array_equal(code.matrices(), [code.matrix(i) for i in each])
                if isinstance(code, gpsk.constellation):
                    assert_array_equal(code.points(), [code.point(i) for i in each])
                    assert_array_equal(code.labels(), [code.label(i) for i in each])

    def test_the_points_are_the_products_of_the_rings(self):
        first, second = np.exp(2j * np.pi * np.array(np.divmod(range(16), 4)) / 4)
        expected = np.transpose([0.6 * first, 0.8 * second * np.exp(0.1j)])
        assert_allclose(gpsk.constellation(LAYERS[:1]).points(), expected, atol=1e-12)

    def test_a_code_equals_only_itself_however_it_is_spelt(self):
        codes, again = different_codes(), different_codes()
        assert_array_equal([[a == b for a in codes] for b in again], np.eye(len(codes)))
        self.assertEqual(len({*codes, *again}), len(codes))
        self.assertEqual({gpsk.constellation("V3(5)")}, {gpsk.constellation("v3:5")})
        self.assertNotIn(gpsk.constellation("v3:5"), ["v3:5", None, 1])

    def test_codes_that_share_a_checksum_differ(self):
        a, b = (gpsk.constellation([[(0.6, 2, x), (0.8, 2)]]) for x in COLLISION)
        self.assertEqual(a.name(), b.name())
        self.assertNotEqual(a, b)

    def test_a_pickle_or_a_copy_is_the_same_code(self):
        for code in different_codes():
            copies = [pickle.loads(pickle.dumps(code, protocol)) for protocol in (0, 5)]
            for other in *copies, copy.deepcopy(code):
                with self.subTest(code):
                    self.assertEqual({other}, {code})
                    self.assertEqual(other.name(), code.name())
                    assert_allclose(other.matrices(), code.matrices(), atol=1e-14)
        layers = gpsk.constellation(LAYERS).layers()
        self.assertEqual(pickle.loads(pickle.dumps(layers)), layers)

    def test_results_and_settings_can_be_pickled(self):
        packets = gpsk.decode_packets("o:4", gpsk.encode_packets("o:4", [b"a", b"b"]))
        (trials,) = gpsk.simulator("o:4", frame_len=10).run(3, 0, 100)
        link = gpsk.packet_link(fec="cc3/4", seed=2**63, doppler=0.1, feedback=False)
        for value in packets, trials, link, gpsk.describe_waveform("ofdm:128"):
            copies = [pickle.loads(pickle.dumps(value, protocol)) for protocol in (0, 5)]
            for other in *copies, copy.deepcopy(value):
                self.assertEqual(repr(other), repr(value))
        self.assertEqual(copy.copy(packets.counts).packets_ok, 2)

    def test_a_pickle_outlives_the_layer_file(self):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "mine.json")
            path.write_text(json.dumps(LAYERS))
            pickled = pickle.dumps(gpsk.packet_tx(path).code())
            sent = gpsk.encode(path, [5])
        self.assertEqual(pickle.loads(pickled), gpsk.constellation(LAYERS))
        self.assertEqual(gpsk.decode(pickle.loads(pickled), sent), [5])


class Specs(unittest.TestCase):
    def test_every_binding_that_takes_a_code_takes_a_spec_and_names_a_bad_one(self):
        others = {
            "packet_rate": ["cc"],
            "coded_bit_errors": ["cc", [0], [1]],
            "simulate_packets": [gpsk.packet_link(), 20, 1],
            "union_bound": [[10]],
            "detection_rate": [1, False, 0.001],
        }
        tried = []
        for name, thing in vars(gpsk.gpsk_python).items():
            doc = (thing.__init__ if inspect.isclass(thing) else thing).__doc__ or ""
            if name[0] != "_" and re.search(r"\w: [\w.]+\.constellation\b", doc):
                if thing is not gpsk.constellation:
                    tried.append(name)
                    thing("o:4", *others.get(name, ()))
                    with self.assertRaisesRegex(ValueError, "v2:7: n must be even"):
                        thing("v2:7", *others.get(name, ()))
        self.assertLessEqual({"mapper", "packet_rx", "simulator", *others}, set(tried))

    def test_it_means_that_code(self):
        code, sender = gpsk.constellation("v3:5"), gpsk.packet_tx("o:4")
        sender.set_code("v3:5")
        self.assertEqual(sender.code(), code)
        self.assertEqual(gpsk.union_bound("v3:5", [20]), gpsk.union_bound(code, [20]))
        with self.assertRaisesRegex(ValueError, "v2:7"):
            gpsk.packet_rx(known_codes=[code, "v2:7"])

    def test_the_simulator_also_knows_the_baselines(self):
        for spec, code in [
            ("v3:5", gpsk.constellation("v3:5")),
            ("cyclic3", baselines.cyclic3()),
            ("qam:16", gpsk.qam_codebook(16)),
        ]:
            a, b = (sim.simulate(each, 5, coherent=True) for each in (spec, code))
            self.assertEqual(a.total, b.total)
        self.assertIn("all 2 transmit", sim.Link(tx_antennas=1).outside_theory("o:4"))
        with self.assertRaisesRegex(ValueError, "cyclic3 is for codewords only"):
            packet_error_rate("cyclic3", 10)

    def test_the_other_modules_take_one_too(self):
        self.assertIn("582 codewords", draw_rings("v3:5").texts[0].get_text())
        link = loopback.Link(snr_db=60, rx_antennas=2, frame_len=8, seed=1)
        got = loopback.send(np.arange(9, dtype=np.uint8), "o:4", link)
        self.assertEqual(got.code, gpsk.constellation("o:4"))


class Results(unittest.TestCase):
    def test_a_list_of_snrs_gives_each_point_as_if_alone(self):
        alone = [sim.simulate("o:4", snr_db).total for snr_db in (10, np.array(0.0))]
        for snrs in [10, 0], np.array([10.0, 0.0]), range(10, -1, -10):
            points = sim.simulate("o:4", snrs)
            self.assertEqual([point.snr_db for point in points], [10, 0])
            self.assertEqual([point.total for point in points], alone)
        points = packet_error_rate("o:4", [-20, 60], max_packets=1, payload_bytes=1)
        self.assertEqual([point.bler for point in points], [1, 0])
        for bad in "10", [[1, 2]]:
            with self.assertRaisesRegex(TypeError, "snr_db is"):
                sim.simulate("o:4", bad)

    def test_a_repr_shows_the_figures(self):
        point = sim.Point(10, whole=sim.point.Counts(400, 5, 1600, 8))
        for thing, text in [
            (point, "<Point at 10 dB: 5 errors in 400 trials, BLER 0.0125, BER 0.005>"),
            (sim.Requirement(0.01, 12.345, [point]), "0.01 at 12.35 dB"),
            (sim.Requirement(0.01, None, [point]), "0.01 is not reached"),
            (gpsk.simulator("o:2").run(99, 0, 7), "sim_counts(trials=7, errors=0, "),
            (gpsk.packet_rx().counts(), "packet_counts(detections=0, "),
            (gpsk.describe_waveform("ofdm"), "(name='ofdm', fft_size=64, prefix=16, "),
            (gpsk.packet_link(sps=3), "sps=3, fec='cc', "),
            (baselines.cyclic3(), "<codebook 'cyclic3': 3 matrices of 2 x 2>"),
            (gpsk.qam_codebook(16), "qam_codebook(16)"),
        ]:
            self.assertIn(text, repr(thing))


if __name__ == "__main__":
    unittest.main()
