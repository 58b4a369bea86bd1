# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk paper reproduces an independent simulation, and judges the claims honestly."""

import csv
import json
import unittest

from command import CommandTest
from gnuradio.gpsk.paper import claims, figures
from gnuradio.gpsk.sim.point import Counts, Point
from PIL import Image

# SNRs in dB from an independent exhaustive-search simulation, good to about 0.2 dB.
REFERENCE = {
    "figure1": {"o:23": 18.0, "v2:22": 14.8, "v1:16": 14.4, "v3:5": 13.8},
    "figure2": {"o:64": 34.7, "v2:64": 31.9, "v1:44": 30.8, "v3:10": 28.1, "v3:9": 27.1},
}
TOLERANCE_DB = 0.3  # the reference's error and that of a quick run


def points(*errors):
    """A curve at 0, 1, 2... dB, with a million trials in each point."""
    return [Point(snr, whole=Counts(10**6, count)) for snr, count in enumerate(errors)]


class QuickRun(CommandTest):
    def read_csv(self, name):
        with (self.folder / "new/out" / name).open(newline="") as file:
            return list(csv.DictReader(file))

    def test_results_match_the_reference_in_every_file(self):
        summary = self.gpsk_json("paper", "--quick", "--out", "new/out")
        out = self.folder / "new/out"
        self.assertEqual(json.loads((out / "summary.json").read_text()), summary)
        curves = {
            name: {curve["code"]: curve for curve in figure["curves"]}
            for name, figure in summary["figures"].items()
        }
        for name, needs in REFERENCE.items():
            for code, snr_db in needs.items():
                with self.subTest(code):
                    found = curves[name][code]["snr_db"]
                    self.assertAlmostEqual(found, snr_db, delta=TOLERANCE_DB)
        with self.subTest("union bounds"):
            for code, snr_db in {"v4-strict:2": 12.2, "cyclic3": 17.7}.items():
                found = curves["figure3"][code]["bound_snr_db"]
                self.assertAlmostEqual(found, snr_db, delta=0.05)
        with self.subTest("figures"):
            for name, by_code in curves.items():
                with Image.open(out / f"{name}.png") as picture:
                    self.assertEqual(picture.format, "PNG")
                self.assertEqual(
                    [(r["code"], int(r["errors"])) for r in self.read_csv(f"{name}.csv")],
                    [(k, p["errors"]) for k, c in by_code.items() for p in c["points"]],
                )
        with self.subTest("tables differ only at the two misprints"):
            cells = [row for k in "123" for row in self.read_csv(f"table{k}.csv")]
            wrong = [
                (c["n"], c["column"], round(float(c["computed"]), 3))
                for c in cells
                if c["agrees"] != "True"
            ]
            self.assertEqual(len(cells), 72)
            self.assertEqual(wrong, [("10", "r", 0.356), ("8", "sin(pi/n)", 0.383)])
        with self.subTest("claims"):
            self.check_claims(summary["claims"], (out / "summary.md").read_text())

    def check_claims(self, judged, markdown):
        differ = [c for c in judged if c["agrees"] is False]
        places = ["table 1", "table 2", "section 3", "figure 3"]
        self.assertEqual([c["where"] for c in differ], places)
        self.assertAlmostEqual(float(differ[-1]["measured"].split()[0]), 7, delta=0.4)
        [untold] = [c for c in judged if c["agrees"] is None]
        self.assertIn("1e-6", untold["claim"])
        for claim in judged:
            self.assertIn(f"| {claim['claim']} | {claim['measured']} |", markdown)


class Curves(unittest.TestCase):
    def test_counts_depend_on_the_seed_and_not_on_the_jobs(self):
        def errors(seed, jobs):
            curve = figures.measure(figures.RATE_6, "v3:9", figures.QUICK, seed, jobs)
            return [point.errors for point in curve.points]

        self.assertEqual(errors(1, 1), errors(1, 2))
        self.assertNotEqual(errors(1, 1), errors(2, 1))

    def test_overtaking_is_interpolated_in_log_bler(self):
        found = figures.overtaking_snr_db(points(9000, 1000, 1, 0), points(900, 100, 10))
        self.assertAlmostEqual(found, 1.5)

    def test_a_lead_that_is_lost_again_is_not_an_overtaking(self):
        self.assertIsNone(figures.overtaking_snr_db(points(9, 4, 3), points(8, 5, 2)))

    def test_verdicts_follow_the_measurements(self):
        results = {
            each: {name: figures.Curve(None, [], 20.0, 20.0) for name in each.codes}
            for each in figures.EXPERIMENTS
        }
        verdicts = [c.verdict for c in claims.judge(results) if "figure" in c.where]
        self.assertEqual(verdicts, ["differs"] * 3 + ["not measured"] + ["differs"] * 2)


class BadUsage(CommandTest):
    def test_bad_options_are_refused_before_a_folder_is_made(self):
        self.assert_refused(["paper"], "--out")
        self.assert_refused(["paper", "--out", "out", "--jobs", "-1"], "--jobs", "-1")
        self.assert_refused(["paper", "--out", "out", "--seed", "x"], "--seed")

    def test_an_unusable_folder_is_refused_before_the_work(self):
        (self.folder / "notes").write_text("mine")
        self.assert_refused(["paper", "--out", "notes"], "notes", "it is a file")
        self.assert_refused(["paper", "--out", "notes/out"], "cannot make", "notes/out")
        self.assertEqual((self.folder / "notes").read_text(), "mine")
        (self.folder / "summary.md").mkdir()
        self.assert_refused(["paper", "--out", "."], "summary.md", "it is a folder")


if __name__ == "__main__":
    unittest.main()
