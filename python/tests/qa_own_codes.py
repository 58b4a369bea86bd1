# SPDX-License-Identifier: GPL-3.0-or-later
"""Users' own layers: from Python, from files, and through the commands."""

import json
import math
import random
import unittest

import numpy as np
from command import CommandTest
from gnuradio import gpsk

LAYERS = [[[0.6, 4, 0], [0.8, 4, 0]], [[0.96, 8, 0.25], [0.28, 2, 0.5]]]
POINTS = [
    [r * np.exp(1j * (math.tau * k / n + a)), s * np.exp(1j * (math.tau * j / m + b))]
    for (r, n, a), (s, m, b) in LAYERS
    for k in range(n)
    for j in range(m)
]


class LayerTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.file = self.folder / "mine.json"
        self.file.write_text(json.dumps(LAYERS))

    def assert_has_the_points(self, code):
        points = [code.point(index) for index in range(code.size())]
        np.testing.assert_allclose(points, POINTS, atol=1e-12)


class Sources(LayerTest):
    def test_lists_tuples_arrays_and_rings_give_the_same_code(self):
        forms = {
            "lists": LAYERS,
            "tuples": (((0.6, 4), (0.8, 4)), ((0.96, 8, 0.25), (0.28, 2, 0.5))),
            "array": np.array(LAYERS),
            "arrays": [np.array(layer) for layer in LAYERS],
            "scalars": [[(r, np.int8(n), a) for r, n, a in each] for each in LAYERS],
            "rings": [[gpsk.ring(*ring) for ring in layer] for layer in LAYERS],
            "text": json.dumps(LAYERS),
            "spec": gpsk.constellation(LAYERS).spec(),
        }
        for name, layers in forms.items():
            with self.subTest(name):
                code = gpsk.constellation(layers)
                self.assert_has_the_points(code)
                self.assertEqual(code.name(), gpsk.constellation(self.file).name())

    def test_an_order_that_is_not_whole_is_refused(self):
        for convert in list, np.array, np.float32:
            with self.subTest(convert), self.assertRaisesRegex(ValueError, "order.*4.5"):
                gpsk.constellation(convert([[[0.6, 4.5], [0.8, 4]]]))

    def test_a_file_is_read_however_it_was_named_and_saved(self):
        document = {"note": "größer", "layers": LAYERS}
        text = json.dumps(document, ensure_ascii=False, indent=1)
        for name in "a b.json", "größe 码.JSON", "a+b@2.json":
            for encoding in "utf-8", "utf-8-sig", "utf-16":
                with self.subTest(name=name, encoding=encoding):
                    path = self.folder / name
                    path.write_text(text, encoding, newline="\r\n")
                    self.assert_has_the_points(gpsk.constellation(path))
                    self.assert_has_the_points(gpsk.constellation(str(path)))

    def test_ignored_text_may_be_in_any_code_page(self):
        document = json.loads(self.gpsk("info", "v3:3", "--json").stdout)
        self.file.write_text(json.dumps(document))
        expected = gpsk.constellation(self.file).name()
        text = json.dumps({"by": "M\u00fcller"} | document, ensure_ascii=False)
        for encoding in "cp1252", "cp850", "mac-roman", "utf-16-le", "utf-16-be":
            self.file.write_text(text, encoding)
            self.assertEqual(gpsk.constellation(self.file).name(), expected)

    def test_the_json_of_info_is_a_layer_file(self):
        for spec in "v3:3", "v2:8@4", "dense:6@8", "o:2+o:4":
            with self.subTest(spec):
                self.file.write_text(self.gpsk("info", spec, "--json").stdout)
                codes = gpsk.constellation(spec), gpsk.constellation(self.file)
                matrices = ([c.matrix(i) for i in range(c.size())] for c in codes)
                np.testing.assert_allclose(*matrices, atol=1e-12)

    def test_a_bad_file_gets_one_line_that_names_it(self):
        for text, phrase in [
            ("[[[0.6, 4], [0.6, 4]]]", "squared radii"),
            ("[[[0.6, 4], [0.8, 4, 45]]]", "offset"),
            ("[[[0.6, 4], [0.8, 4]], [[0.6, 2], [0.8, 2]]]", "share a point"),
            ("[[[0.6, 4],", "not valid JSON"),
        ]:
            self.file.write_text(text)
            self.assert_refused(["info", "mine.json"], "mine.json", phrase)


class Commands(LayerTest):
    def test_sim_names_the_file_and_counts_as_for_the_same_family_code(self):
        self.file.write_text(self.gpsk("info", "v3:3", "--json").stdout)
        args = "sim", "v3:3", "mine.json", "--snr", 12, "--plot", "p.svg", "--json"
        shown = self.gpsk(*args)
        family, own = json.loads(shown.stdout)["results"]
        self.assertEqual((own["code"], own["errors"]), ("mine.json", family["errors"]))
        self.assertIn("\nmine.json, ", shown.stderr)
        self.assertIn("mine.json", (self.folder / "p.svg").read_text())

    def test_sim_resumes_only_while_the_layers_are_the_same(self):
        first = self.gpsk_json("sim", "mine.json", "--snr", 5, "--resume", "r.json")
        again = self.gpsk_json("sim", "--resume", "r.json")
        self.assertEqual(again["results"], first["results"])
        self.file.write_text(json.dumps(LAYERS[:1]))
        self.assert_refused(["sim", "--resume", "r.json"], "mine.json now holds")

    def test_sim_does_not_write_over_a_layer_file(self):
        for spec in "mine.json", "mine.json@4", "o:4+mine.json":
            self.assert_refused(["sim", spec, "--snr", 5, "--csv", "mine.json"], "twice")

    def send(self, spec):
        data = random.Random(1).randbytes(1500)
        (self.folder / "file").write_bytes(data)
        self.gpsk("tx", "file", "--code", spec, "--out", "sent.sigmf-meta")
        return data

    def test_a_recording_needs_no_layer_file(self):
        data = self.send("mine.json@4")
        self.file.unlink()
        self.gpsk("channel", "sent.sigmf-meta", "heard", "--rx", 2, "--snr", 25)
        self.gpsk("rx", "heard.sigmf-meta", "--out", "got")
        self.assertEqual((self.folder / "got").read_bytes(), data)

    def test_a_recording_cannot_name_a_file_as_its_code(self):
        data = self.send("mine.json")
        meta, spec = self.folder / "sent.sigmf-meta", gpsk.constellation(LAYERS).spec()
        self.assertIn(spec, meta.read_text())
        meta.write_text(meta.read_text().replace(spec, "mine.json"))
        args = ["rx", meta.name, "--out", "got"]
        self.assert_refused(args, "a file is not allowed", "--code")
        self.gpsk(*args, "--code", "mine.json")
        self.assertEqual((self.folder / "got").read_bytes(), data)


if __name__ == "__main__":
    unittest.main()
