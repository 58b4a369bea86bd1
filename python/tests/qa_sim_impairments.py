# SPDX-License-Identifier: GPL-3.0-or-later
"""Correlation and phase noise give codeword trials the closed forms' error rates."""

import unittest

import numpy as np
from gnuradio import gpsk
from scipy import integrate, special

TRIALS = 400_000
ANTIPODAL = gpsk.codebook([np.eye(2), -np.eye(2)])


def error_rate(code, snr_db, **link):
    chunks = gpsk.simulator(code, **link).run(snr_db, 0, TRIALS, 1)
    return sum(chunk.errors for chunk in chunks) / TRIALS


def eigenvalues(tx_correlation, rx_correlation):
    """Those of the Kronecker correlation of 2 x 3 antennas."""

    def side(count, a):
        places = np.arange(count) / (count - 1)
        return a ** ((places[:, None] - places) ** 2)

    return np.linalg.eigvalsh(np.kron(side(2, tx_correlation), side(3, rx_correlation)))


def craig(gains):
    """The mean of Q(sqrt(2 sum of g |h|^2)) over independent Rayleigh h."""

    def term(angle):
        return np.prod(1 / (1 + gains / np.sin(angle) ** 2))

    return integrate.quad(term, 0, np.pi / 2)[0] / np.pi


def differential_error(snrs):
    """P(Re tr(Y^H X) < 0), by Gil-Pelaez, for independent branches at those SNRs."""

    def term(w):
        return np.prod(1 / ((1 - 1j * w * (2 * snrs + 1)) * (1 + 1j * w))).imag / w

    return 0.5 - integrate.quad(term, 0, np.inf)[0] / np.pi


class Impairments(unittest.TestCase):
    def assert_rate(self, found, expected):
        self.assertAlmostEqual(found, expected, delta=4 * (expected / TRIALS) ** 0.5)

    def test_correlation_weights_the_branches_by_its_eigenvalues(self):
        for tx, rx in (0.9, 0), (0, 0.9), (0.3, 0.9), (1, 1):
            snrs = 0.4 * eigenvalues(tx, rx)
            link = {"rx_antennas": 3, "tx_correlation": tx, "rx_correlation": rx}
            for frame_len in 0, 1:  # independent trials, and the fading channel
                with self.subTest(link, frame_len=frame_len):
                    at = {"snr_db": 10 * np.log10(0.4), "frame_len": frame_len, **link}
                    found = error_rate(ANTIPODAL, coherent=True, **at)
                    self.assert_rate(found, craig(snrs))
                    found = error_rate(ANTIPODAL, **at)
                    self.assert_rate(found, differential_error(snrs))

    def test_correlation_reaches_qam_too(self):
        link = {"rx_antennas": 3, "tx_correlation": 0.3, "rx_correlation": 0.9}
        simulator = gpsk.simulator(gpsk.qam_codebook(4), coherent=True, **link)
        wrong = sum(chunk.bit_errors for chunk in simulator.run(0, 0, TRIALS, 1))
        self.assert_rate(wrong / (4 * TRIALS), craig(eigenvalues(0.3, 0.9) / 4))

    def test_phase_noise_alone_sets_the_floor_of_differential_psk(self):
        psk = gpsk.codebook(np.exp(2j * np.pi * np.arange(16) / 16).reshape(-1, 1, 1))
        linewidth = 2e-3
        expected = 2 * special.ndtr(-np.pi / 16 / np.sqrt(2 * np.pi * linewidth))
        for link in {}, {"frame_len": 50}, {"doppler": 1e-6}:
            with self.subTest(link):
                found = error_rate(psk, 120, phase_noise=linewidth, **link)
                self.assert_rate(found, expected)
        self.assertEqual(error_rate(psk, 120, phase_noise=linewidth, coherent=True), 0)

    def test_values_out_of_range_are_refused_when_the_simulator_is_made(self):
        for name in "tx_correlation", "rx_correlation", "phase_noise":
            for value in -0.1, 1.5, np.nan:
                with self.subTest(name), self.assertRaisesRegex(ValueError, name):
                    gpsk.simulator(ANTIPODAL, **{name: value})


if __name__ == "__main__":
    unittest.main()
