# SPDX-License-Identifier: GPL-3.0-or-later
"""QAM's coded packets and its capacity, against closed forms and a NumPy receiver."""

import math
import unittest

import numpy as np
from gnuradio import gpsk
from gnuradio.gpsk.sim._capacity import capacity_snr_db, qam_capacity
from gnuradio.gpsk.sim.packet_link import PacketLink
from scipy import special, stats


def lost(order, snr_db, packets, pilot_interval=0, **link):
    code, link = gpsk.qam_codebook(order), gpsk.packet_link(payload_bytes=12, **link)
    delivered = gpsk.simulate_qam_packets(code, link, snr_db, packets, pilot_interval)
    return 1 - delivered / packets


def slow_losses(order, snrs, kept, rng):
    """The share of 16-byte packets lost, each in white noise at its own SNR.

    The interleaver is a random one, and the Viterbi decoder works in floating point.
    """
    bits = np.pad(rng.integers(2, size=(len(snrs), 128)), ((0, 0), (6, 6)))
    registers = sum(np.roll(bits, age, axis=1)[:, 6:] << age for age in range(7))
    outputs = np.array([[(r & g).bit_count() % 2 for g in (109, 79)] for r in range(128)])
    coded = outputs[registers].reshape(len(snrs), -1)
    places = rng.permutation(np.flatnonzero(np.resize(kept, coded.shape[1])))

    count = math.isqrt(order)
    width = count.bit_length() - 1
    levels = (2 * np.arange(count) + 1 - count) * math.sqrt(1.5 / (order - 1))
    labels = np.arange(count) ^ np.arange(count) >> 1
    label_bits = labels[:, None] >> np.arange(width) & 1
    sent = np.pad(coded[:, places], ((0, 0), (0, -len(places) % width)))
    sent = sent.reshape(len(snrs), -1, width) @ (1 << np.arange(width))
    heard = levels[np.argsort(labels)[sent]]
    heard += rng.normal(size=sent.shape) / np.sqrt(2 * snrs[:, None])
    likelihoods = np.exp(-snrs[:, None, None] * (heard[..., None] - levels) ** 2) + 1e-300
    soft = np.log(likelihoods @ label_bits) - np.log(likelihoods @ (1 - label_bits))
    llrs = np.zeros(coded.shape)
    llrs[:, places] = soft.reshape(len(snrs), -1)[:, : len(places)]

    best = np.tile(np.where(np.arange(64), -np.inf, 0), (len(snrs), 1))
    for pair in llrs.reshape(len(snrs), -1, 2).swapaxes(0, 1):
        paths = best[:, np.arange(128) >> 1] + pair @ outputs.T
        best = np.maximum(paths[:, :64], paths[:, 64:])
    return np.mean(best[:, 0] > (llrs * coded).sum(axis=1) + 1e-6)


class Packets(unittest.TestCase):
    def assert_same_share(self, found, expected, packets):
        self.assertTrue(0.05 < expected < 0.8, expected)
        deviation = math.sqrt(expected * (1 - expected) / packets)
        self.assertAlmostEqual(found, expected, delta=3.5 * deviation)

    def test_without_fec_every_level_must_be_right(self):
        for tx_antennas in 1, 2:
            link = dict(k_factor=math.inf, tx_antennas=tx_antennas, rx_antennas=2)
            wrong = 1.5 * special.ndtr(-math.sqrt(2 * 10**1.2 / 5))
            found = lost(16, 12, 4000, fec="none", **link)
            self.assert_same_share(found, 1 - (1 - wrong) ** 64, 4000)

    def test_coded_packets_are_lost_as_a_slow_receiver_loses_them(self):
        rng = np.random.default_rng(1)
        cases = (
            (16, "cc1/2", [1, 1], 3.5, math.inf),
            (256, "cc3/4", [1, 1, 1, 0, 0, 1], 17.5, math.inf),
            (64, "cc2/3", [1, 1, 1, 0], 12, 0),
        )
        for order, fec, kept, snr_db, k in cases:
            with self.subTest(order):
                fades = np.ones(2000) if k else rng.gamma(4, 1 / 4, 2000)
                expected = slow_losses(order, 2 * 10 ** (snr_db / 10) * fades, kept, rng)
                found = lost(order, snr_db, 2000, fec=fec, k_factor=k, rx_antennas=2)
                self.assert_same_share(found, expected, 1000)  # both are samples

    def test_pilots_cost_what_their_error_adds_to_the_noise(self):
        # 4-QAM's 67 codewords have 3 pilot blocks. Each observes every gain at the SNR.
        snr = 10**0.6
        error = 1 / (1 + 3 * snr)
        rng = np.random.default_rng(2)
        snrs = (1 - error) / (error + 1 / snr) * rng.gamma(2, 1 / 2, 3000)
        found = lost(4, 6, 3000, pilot_interval=23, fec="cc1/2")
        self.assert_same_share(found, slow_losses(4, snrs, [1, 1], rng), 1500)

    def test_only_close_pilots_follow_a_channel_that_changes(self):
        for change in {"doppler": 0.03}, {"phase_noise": 0.003}:
            with self.subTest(change):
                link = dict(fec="cc1/2", rx_antennas=2, **change)
                found = [lost(16, 25, 30, interval, **link) for interval in (0, 2, 64)]
                self.assertEqual(found[:2], [0, 0])
                self.assertGreater(found[2], 0.5)


class Capacity(unittest.TestCase):
    def test_4_qam_at_half_rate_has_the_binary_limit(self):
        self.assertAlmostEqual(qam_capacity(4, 0.187), 1, 3)

    def test_it_is_the_mutual_information_of_random_symbols(self):
        rng = np.random.default_rng(3)
        axis = np.arange(-7, 8, 2) * math.sqrt(10**1.5 / 42)
        points = (axis[:, None] + 1j * axis).ravel()
        noise = rng.normal(size=(40000, 2)) @ [1, 1j] / math.sqrt(2)
        heard = rng.choice(points, len(noise)) + noise
        density = np.exp(-abs(heard[:, None] - points) ** 2).mean(axis=1)
        expected = np.mean(-abs(noise) ** 2 - np.log(density)) / math.log(2)
        self.assertAlmostEqual(qam_capacity(64, 15), expected, delta=0.02)

    def test_in_fading_the_target_is_the_share_of_channels_in_outage(self):
        for k in 0, 3:
            snr_db = capacity_snr_db(4, 1, 0.1, PacketLink(rx_antennas=2, k_factor=k))
            parts = stats.norm.rvs(math.sqrt(k), size=(50000, 8), random_state=4)
            combined = (parts**2).sum(axis=1) / (2 * (k + 1)) / 2 * 10 ** (snr_db / 10)
            self.assertAlmostEqual(np.mean(combined < 10**0.0187), 0.1, delta=0.005)
        self.assertIsNone(capacity_snr_db(4, 1, 0.1, PacketLink(doppler=0.01)))


if __name__ == "__main__":
    unittest.main()
