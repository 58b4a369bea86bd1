# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's rival codes are what it describes, and the fitted one is a fair rival."""

import runpy
import unittest
from pathlib import Path

import numpy as np
from gnuradio import gpsk
from gnuradio.gpsk import baselines, sim

FIT = runpy.run_path(str(Path(__file__).resolve().parents[2] / "tools/fit_cayley.py"))


class Baselines(unittest.TestCase):
    def test_each_code_has_its_name_size_and_rate(self):
        found = {
            name: (code.name(), code.size(), code.block_length())
            for name, make in baselines.BY_NAME.items()
            for code in [make()]
        }
        self.assertEqual(
            found, {"cayley": ("cayley", 4096, 2), "cyclic3": ("cyclic3", 3, 2)}
        )
        self.assertEqual(baselines.cayley().rate(), 6)

    def test_cyclic3_has_two_neighbours_at_distance_sqrt_3(self):
        [bound] = gpsk.union_bound(baselines.cyclic3(), [10], rx_antennas=2)
        self.assertAlmostEqual(bound / gpsk.pairwise_error(3**0.5, 4, 10), 2, places=3)

    def test_cayley_words_are_transforms_of_eight_levels_on_four_hermitian_matrices(self):
        code = baselines.cayley()
        v = code.matrices()
        a = -1j * np.linalg.solve(np.eye(2) + v, np.eye(2) - v)
        np.testing.assert_allclose(a, a.conj().transpose(0, 2, 1), atol=1e-9)
        levels = -np.tan(np.pi * np.arange(1, 16, 2) / 16)
        weights = levels[np.array(np.unravel_index(np.arange(4096), [8] * 4)).T]
        basis, *_ = np.linalg.lstsq(weights, a.reshape(-1, 4), rcond=None)
        np.testing.assert_allclose(weights @ basis, a.reshape(-1, 4), atol=1e-9)

    def test_cayley_needs_no_more_snr_than_an_independent_fit(self):
        point = sim.simulate(baselines.cayley(), 34.3, errors=2000, rx_antennas=2)
        self.assertLess(point.interval[1], 1e-2)

    def test_the_fit_follows_the_slope_of_the_library_s_bound(self):
        random = np.random.default_rng(1)
        weights = random.choice(baselines.CAYLEY_WEIGHTS, 12, replace=False)
        basis, direction = random.normal(scale=0.2, size=(2, 4, 4))

        def pair_sum(step):
            matrices = baselines.cayley_matrices(basis + step * direction, weights)
            link = [FIT["SNR_DB"]], FIT["RX_ANTENNAS"]
            [bound] = gpsk.union_bound(gpsk.codebook(matrices), *link, exact=False)
            return 2 * len(weights) * bound

        expected = (pair_sum(1e-4) - pair_sum(-1e-4)) / 2e-4
        slope = np.sum(FIT["gradient"](basis, weights) * direction)
        self.assertAlmostEqual(slope / expected, 1, places=2)


if __name__ == "__main__":
    unittest.main()
