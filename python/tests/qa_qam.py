# SPDX-License-Identifier: GPL-3.0-or-later
"""Alamouti with QAM has the textbook's error rates, told the channel or estimating it."""

import unittest

import numpy as np
from gnuradio import gpsk
from scipy import special, stats


def rates(order, snr_db, trials=400_000, **link):
    """The block and the bit error rate."""
    chunks = gpsk.simulator(gpsk.qam_codebook(order), **link).run(snr_db, 0, trials, 1)
    return (
        sum(chunk.errors for chunk in chunks) / trials,
        sum(chunk.bit_errors for chunk in chunks) / sum(chunk.bits for chunk in chunks),
    )


def closed_form(order, snr, tx_antennas=2, rx_antennas=1):
    """Both rates in Rayleigh fading, by the mean over the combined SNR's gamma law."""
    quantiles = (np.arange(20000) + 0.5) / 20000
    combined = stats.gamma.ppf(quantiles, tx_antennas * rx_antennas) * snr / tx_antennas
    half_step = np.sqrt(3 * combined / (order - 1))  # in deviations of the noise
    levels = round(order**0.5)
    level_error = 2 * (1 - 1 / levels) * special.ndtr(-half_step)
    beyond = [special.ndtr(-(2 * k + 1) * half_step).mean() for k in range(levels)]

    def bits_between(a, b):
        return bin(a ^ a >> 1 ^ b ^ b >> 1).count("1")

    # Crossing the boundary between levels k and k + 1 adds or removes one wrong bit.
    wrong_bits = sum(
        2 * beyond[k - sent] * (bits_between(sent, k + 1) - bits_between(sent, k))
        for sent in range(levels)
        for k in range(sent, levels - 1)
    )
    return 1 - np.mean((1 - level_error) ** 4), wrong_bits / levels / np.log2(levels)


def snr_with_error(snr, error):
    """An MMSE estimate's error takes its variance from the gain and adds it to the noise.

    That is exact for 4-QAM, whose codewords all have the same power.
    """
    return (1 - error) / (error + 1 / snr)


class Codebook(unittest.TestCase):
    def test_it_has_its_name_size_and_rate(self):
        code = gpsk.qam_codebook(64)
        found = code.name(), code.order(), code.size(), code.block_length(), code.rate()
        self.assertEqual(found, ("qam:64", 64, 4096, 2, 6))
        self.assertEqual(gpsk.simulator(code, coherent=True).rate(), 6)
        self.assertEqual(gpsk.simulator(code, pilot_interval=3).rate(), 4.5)

    def test_it_has_unit_power_and_nearest_neighbours_differ_in_one_bit(self):
        code = gpsk.qam_codebook(16)
        s = code.matrices()
        gram = s.conj().transpose(0, 2, 1) @ s
        np.testing.assert_allclose(gram.mean(axis=0), np.eye(2), atol=1e-12)
        distances = np.linalg.norm(s[:, None, 0] - s[None, :, 0], axis=-1)
        a, b = np.nonzero(np.isclose(distances, distances[distances > 0].min()))
        self.assertEqual(set(a ^ b), {1 << bit for bit in range(8)})

    def test_bad_settings_are_refused_with_their_cause(self):
        for order in -4, 0, 1, 8, 20, 4096:
            with self.assertRaisesRegex(ValueError, "must be 4, 16, 64, 256 or 1024"):
                gpsk.qam_codebook(order)
        for link, cause in [
            ({}, "cannot be sent differentially"),
            ({"pilot_interval": -1}, "pilot_interval is -1"),
            ({"pilot_interval": 1025}, "pilot_interval is 1025"),
            ({"pilot_interval": 8, "frame_len": 127}, "multiple .* .try 120"),
            ({"pilot_interval": 8, "frame_len": 8, "memory": 0.5}, "memory is 0.5"),
            ({"coherent": True, "tx_antennas": 3}, "tx_antennas is 3"),
        ]:
            with self.subTest(link), self.assertRaisesRegex(ValueError, cause):
                gpsk.simulator(gpsk.qam_codebook(16), **link)
        with self.assertRaisesRegex(ValueError, "only a QAM code sends pilots"):
            gpsk.simulator(gpsk.constellation("o:4"), pilot_interval=4)


class ErrorRates(unittest.TestCase):
    def test_told_the_channel_it_meets_the_closed_form(self):
        for order, snr_db, tx, rx in [
            (4, 10, 2, 1),
            (16, 14, 2, 2),
            (16, 20, 1, 2),
            (64, 17, 2, 4),
            (256, 30, 2, 1),
            (1024, 32, 2, 2),
        ]:
            with self.subTest(order=order, tx=tx, rx=rx):
                link = {"coherent": True, "tx_antennas": tx, "rx_antennas": rx}
                expected = closed_form(order, 10 ** (snr_db / 10), tx, rx)
                np.testing.assert_allclose(rates(order, snr_db, **link), expected, 0.03)

    def test_phase_noise_that_it_is_told_costs_nothing(self):
        found = rates(64, 24, coherent=True, phase_noise=0.05)
        np.testing.assert_allclose(found, closed_form(64, 10**2.4), 0.03)

    def test_doppler_that_it_is_told_leaves_no_floor(self):
        self.assertEqual(rates(256, 90, 50_000, coherent=True, doppler=0.05), (0, 0))

    def test_pilots_in_a_still_channel_lose_3_db_for_one_and_less_for_more(self):
        for tx, pilots in (2, 1), (1, 1), (2, 4), (2, 40):
            with self.subTest(tx=tx, pilots=pilots):
                error = 1 / (1 + min(pilots, 32) * 5 * 2 / tx)
                link = {"tx_antennas": tx, "frame_len": 2 * pilots * (pilots > 1)}
                found = rates(4, 10 * np.log10(5), 10**6, pilot_interval=2, **link)
                blocks, bits = closed_form(4, snr_with_error(5, error), tx)
                np.testing.assert_allclose(found[1], bits, 0.03)
                if tx == 2:  # one antenna's two symbols share an error, and fail together
                    np.testing.assert_allclose(found[0], blocks, 0.03)

    def test_pilots_under_doppler_leave_the_error_of_wiener_s_filter(self):
        # Pilots that sample Clarke's spectrum S(f) fast enough, every `spacing` slots,
        # leave the error integral of S / (1 + snr S / spacing).
        snr, doppler, interval = 10, 0.01, 9
        spectrum = 1 / (np.pi * doppler * np.sin(np.pi * (np.arange(1000) + 0.5) / 1000))
        error = np.mean(1 / (1 + snr * spectrum / (2 * (interval + 1))))
        found = rates(4, 10, 10**6, doppler=doppler, pilot_interval=interval)
        expected = closed_form(4, snr_with_error(snr, error))
        np.testing.assert_allclose(found, expected, 0.05)

    def test_pilots_follow_doppler_to_both_ends_of_a_chunk(self):
        link = {"doppler": 0.01, "pilot_interval": 15, "rx_antennas": 2}
        self.assertEqual(rates(64, 45, **link), (0, 0))

    def test_counts_do_not_depend_on_the_thread_or_on_earlier_chunks(self):
        code = gpsk.qam_codebook(16)
        for link in {"doppler": 0.003, "frame_len": 100}, {"frame_len": 70}, {}:
            simulator = gpsk.simulator(code, pilot_interval=7, phase_noise=1e-4, **link)
            step = simulator.chunk_trials()
            last = simulator.run(15, 0, 2 * step + 1001, 1)[-1]
            [alone] = simulator.run(15, 2, 1001, 1)
            self.assertGreater(alone.errors, 0)
            self.assertEqual(last.bit_errors, alone.bit_errors)


if __name__ == "__main__":
    unittest.main()
