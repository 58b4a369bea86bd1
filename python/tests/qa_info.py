# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk info, and the behaviour that every subcommand shares."""

import math
import os
import unittest

from command import CommandTest
from PIL import Image


class InfoTest(CommandTest):
    def test_json_agrees_with_the_papers_table(self):
        info = self.gpsk_json("info", "V3 (5)")
        self.assertEqual(info["code"], "v3:5")
        self.assertEqual((info["size"], info["block_length"]), (582, 2))
        self.assertAlmostEqual(info["rate"], math.log2(582) / 2)
        self.assertAlmostEqual(info["diversity_product"], math.sin(math.pi / 20))

    def test_layers_lie_on_the_sphere_and_hold_every_codeword(self):
        layers = self.gpsk_json("info", "v2:8+v3:2")["layers"]
        sizes = [math.prod(ring["order"] for ring in layer) for layer in layers]
        self.assertEqual(sum(sizes), 64 * 41)
        for layer in layers:
            self.assertAlmostEqual(math.hypot(*(ring["radius"] for ring in layer)), 1)

    def test_text_gives_size_rate_and_diversity_product(self):
        text = self.gpsk("info", "o:4").stdout
        for line in (r"size +16 ", r"rate +2\.000 ", r"diversity product +0\.5\n"):
            self.assertRegex(text, line)

    def test_a_huge_code_fits_on_a_screen(self):
        text = self.gpsk("info", "v3:500").stdout
        self.assertLess(len(text.splitlines()), 40)
        self.assertIn("477 more", text)

    def test_plot_has_the_format_of_its_name(self):
        self.gpsk("info", "v4:2", "--plot", "rings.PNG")
        with Image.open(self.folder / "rings.PNG") as picture:
            self.assertEqual(picture.format, "PNG")
            self.assertGreater(picture.convert("HSV").getextrema()[1][1], 200)
        self.gpsk("info", "o:8", "--plot", "rings.pdf")
        self.assertEqual((self.folder / "rings.pdf").read_bytes()[:4], b"%PDF")

    def test_bad_specs_are_named(self):
        for spec, phrase in (
            ("", "empty"),
            ("v2:7", "try v2:6 or v2:8"),
            ("v9:3", "v9:3: unknown family"),
            ("v3:5000", "2^30"),
            ("v4:2@4", "2x2"),
            (os.fsdecode(b"\xff\n"), "unknown family"),
        ):
            with self.subTest(spec=spec):
                self.assert_refused(["info", spec, "--plot", "rings.png"], phrase)

    def test_bad_plot_names_are_refused(self):
        self.assert_refused(["info", "o:4", "--plot", "rings.txt"], "rings.txt", ".png")
        self.assert_refused(["info", "o:4", "--plot", "absent/rings.png"], "no folder")

    def test_bad_usage_points_to_the_help(self):
        self.assert_refused([], "gpsk --help")
        self.assert_refused(["info"], "SPEC", "gpsk info --help")

    def test_a_reader_that_leaves_gets_no_complaint(self):
        reader, writer = os.pipe()
        os.close(reader)
        with open(writer, "wb") as pipe:
            self.assertEqual(self.gpsk("info", "o:4", status=1, stdout=pipe).stderr, "")

    def test_a_full_disk_is_a_failure(self):
        with open("/dev/full", "wb") as full:
            result = self.gpsk("info", "o:4", status=1, stdout=full)
        self.assertEqual(len(result.stderr.splitlines()), 1)
        self.assertIn("No space", result.stderr)


if __name__ == "__main__":
    unittest.main()
