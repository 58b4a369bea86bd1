# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulation API, against reference error rates and closed forms."""

import csv
import math
import unittest
from pathlib import Path

import numpy as np
from gnuradio import gpsk
from gnuradio.gpsk.plots import new_figure
from gnuradio.gpsk.plots.curves import draw_curve
from gnuradio.gpsk.sim import Point, required_snr, simulate
from gnuradio.gpsk.sim.point import Counts
from scipy.stats import binom

ANTIPODAL = gpsk.codebook(np.array([np.eye(2), -np.eye(2)]))


def antipodal_error(snr_db, diversity, coherent=False):
    """The exact error probability of two points at distance 2."""
    rho = 10 ** (snr_db / 10)
    g = rho if coherent else rho**2 / (1 + 2 * rho)
    m = math.sqrt(g / (1 + g))
    return ((1 - m) / 2) ** diversity * sum(
        math.comb(diversity - 1 + k, k) * ((1 + m) / 2) ** k for k in range(diversity)
    )


class Rates(unittest.TestCase):
    def test_rates_match_an_independent_exhaustive_search(self):
        with (Path(__file__).parent / "data/error_rates.csv").open() as file:
            rows = list(csv.DictReader(file))
        self.assertEqual(len(rows), 19)
        for row in rows:
            with self.subTest(**row):
                point = simulate(
                    gpsk.constellation(row["spec"]),
                    float(row["snr_db"]),
                    errors=5000,
                    rx_antennas=int(row["rx_antennas"]),
                    tx_antennas=int(row["tx_antennas"]),
                    coherent=row["detection"] == "coherent",
                )
                sigma = math.sqrt(1 / point.errors + 1 / int(row["errors"]))
                ratio = point.bler / float(row["bler"])
                self.assertAlmostEqual(ratio, 1, delta=4 * sigma)

    def test_two_codewords_fail_at_the_closed_form_pairwise_error(self):
        for coherent in (False, True):
            point = simulate(ANTIPODAL, 0, errors=10**6, rx_antennas=2, coherent=coherent)
            ratio = point.bler / antipodal_error(0, 4, coherent)
            self.assertAlmostEqual(ratio, 1, delta=4 / math.sqrt(point.errors))
            self.assertEqual(point.ber, point.bler)  # a codeword is one bit

    def test_a_point_ends_with_the_first_chunk_that_reaches_the_errors(self):
        simulator = gpsk.simulator(ANTIPODAL)
        step = simulator.chunk_trials()
        sums = np.cumsum([chunk.errors for chunk in simulator.run(15, 0, 100 * step)])
        last = int(np.argmax(sums >= 500))
        self.assertGreater(last, 10)
        for jobs in (1, 2, 7):
            point = simulate(ANTIPODAL, 15, errors=500, jobs=jobs)
            self.assertEqual(point.trials, (last + 1) * step)
            self.assertEqual(point.errors, sums[last])

    def test_max_trials_is_exact(self):
        for trials in (1, 16384, 50001):
            self.assertEqual(simulate(ANTIPODAL, 60, max_trials=trials).trials, trials)


class Intervals(unittest.TestCase):
    def test_each_end_leaves_a_binomial_tail_of_two_and_a_half_percent(self):
        low, high = Point(0, whole=Counts(1000, 7)).interval
        self.assertAlmostEqual(binom.sf(6, 1000, low), 0.025)
        self.assertAlmostEqual(binom.cdf(7, 1000, high), 0.025)

    def test_no_errors_give_an_upper_bound(self):
        low, high = Point(0, whole=Counts(1000, 0)).interval
        self.assertEqual(low, 0)
        self.assertAlmostEqual(high, 1 - 0.025 ** (1 / 1000))

    def test_frames_with_their_own_channels_count_even_within_one_chunk(self):
        point = simulate(ANTIPODAL, 5, frame_len=8, errors=10**9, max_trials=8000)
        (low, high), truth = point.interval, antipodal_error(5, 2)
        self.assertTrue(0.6 * truth < low < truth < high < 1.6 * truth, (low, high))
        clean = simulate(ANTIPODAL, 90, frame_len=8, max_trials=8000)
        self.assertAlmostEqual(clean.interval[1], 1 - 0.025 ** (1 / 1000))

    def test_intervals_cover_the_truth_in_slow_fading(self):
        # So slow a fade is constant over two codewords, and the closed form holds.
        truth = antipodal_error(5, 2)
        points = [simulate(ANTIPODAL, 5, doppler=2e-5, seed=seed) for seed in range(30)]

        def covered(points):
            return sum(p.interval[0] <= truth <= p.interval[1] for p in points)

        self.assertGreaterEqual(covered(points), 24)
        self.assertLess(covered([Point(5, whole=p.whole) for p in points]), 12)


class Search(unittest.TestCase):
    def test_it_inverts_the_closed_form_on_either_side_of_zero_db(self):
        for snr_db in (-7.3, 0.2, 11.8):
            found = required_snr(ANTIPODAL, antipodal_error(snr_db, 2), errors=20000)
            self.assertAlmostEqual(found.snr_db, snr_db, delta=0.2)

    def test_it_matches_an_independent_exhaustive_search(self):
        found = required_snr(gpsk.constellation("v3:9"), 1e-2, errors=2000, rx_antennas=2)
        self.assertAlmostEqual(found.snr_db, 27.1, delta=0.3)

    def test_a_target_that_is_never_crossed_has_no_snr(self):
        self.assertIsNone(required_snr(ANTIPODAL, 0.9).snr_db)  # a guess does better


class Drawing(unittest.TestCase):
    def test_a_point_without_errors_is_a_marker_at_its_bound(self):
        axes = new_figure(4, 3).subplots()
        clean = Point(9, whole=Counts(1000, 0))
        draw_curve(axes, [clean, Point(3, whole=Counts(1000, 10))], "code")
        drawn = {line.get_marker(): line.get_xydata().tolist() for line in axes.lines}
        self.assertEqual(drawn["o"], [[3, 0.01]])
        self.assertEqual(drawn["v"], [[9, clean.interval[1]]])


if __name__ == "__main__":
    unittest.main()
