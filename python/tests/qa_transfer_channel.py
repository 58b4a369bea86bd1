# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk channel against closed forms."""

import unittest

import numpy as np
from command import CommandTest
from gnuradio.gpsk.recordings import create_recording

FIXED = ["--fading", "fixed"]


def burst(times):
    """Tones up to 0.36 of the sample rate, under a smooth envelope."""
    tones = sum(np.exp(2j * np.pi * f * times) for f in (-0.36, -0.1, 0.22, 0.35))
    return tones * np.exp(-(((times - 10000) / 2500) ** 2))


def power_db(samples):
    return 10 * np.log10(np.mean(np.abs(samples) ** 2))


def misfit_db(got, ideal):
    """The error's relative power, when only a fixed phase may differ."""
    turn = np.exp(1j * np.angle(np.vdot(ideal, got)))
    return power_db(got - turn * ideal) - power_db(ideal)


class Channel(CommandTest):
    def load(self, name, channels=1):
        samples = np.fromfile(self.folder / f"{name}.sigmf-data", np.complex64)
        return samples.reshape(-1, channels).T

    def through(self, samples, *options, rx=1):
        np.asarray(samples, np.complex64).tofile(self.folder / "in.cf32")
        self.gpsk("channel", "in.cf32", "out", "--rx", rx, *options)
        return self.load("out", rx)

    def test_delay_clock_and_carrier_are_exact_to_60_db_over_the_band(self):
        for ppm in (-50, 2000):
            faults = ["--delay", 7.3, "--ppm", ppm, "--cfo", 0.04, "--sps", 2]
            [got] = self.through(burst(np.arange(20000)), "--snr", "inf", *FIXED, *faults)
            n = np.arange(got.size)
            got = got * np.exp(-2j * np.pi * 0.02 * n)
            # The resampler holds its rate in a float, which is good to 0.2 ppm.
            rates = 1 + 1e-6 * (ppm + np.linspace(-0.2, 0.2, 41))
            error_db = min(misfit_db(got, burst(n / rate - 7.3)) for rate in rates)
            self.assertLess(error_db, -60)

    def test_the_last_sample_comes_out_by_every_path_with_its_share_of_power(self):
        paths = ["--delay", 30000, "--multipath", "5:-6,900:-10", "--snr", "inf"]
        [got] = self.through([0] * 99 + [1], *FIXED, *paths)
        shares = np.array([1, 10**-0.6, 0.1])
        expected = np.zeros(got.size)
        expected[[30099, 30104, 30999]] = shares / shares.sum()
        np.testing.assert_allclose(np.abs(got) ** 2, expected, atol=1e-5)

    def test_the_longest_delay_and_echo_come_out(self):
        paths = ["--delay", 100_000, "--multipath", "100000:0", "--snr", "inf"]
        [got] = self.through([1], *FIXED, *paths)
        self.assertEqual(list(np.flatnonzero(np.abs(got) > 0.7)), [100_000, 200_000])

    def test_an_echo_between_samples_leaves_no_latency_under_a_clock_offset(self):
        paths = ["--multipath", "0.5:-100", "--ppm", 9000, "--snr", "inf"]
        [got] = self.through(burst(np.arange(20000)), *FIXED, *paths)
        self.assertLess(misfit_db(got, burst(np.arange(got.size) / 1.009)), -60)

    def test_a_profile_has_its_delays_at_the_sample_rate(self):
        etu = ["--profile", "etu", "--rate", "100M", "--snr", "inf", "--delay", 4]
        [got] = self.through([1], *FIXED, *etu)
        # TS 36.101, in units of 10 ns.
        delays = np.array([0, 5, 12, 20, 23, 50, 160, 230, 500])
        shares = 10 ** (np.array([-1, -1, -1, 0, 0, 0, -3, -5, -7]) / 10)
        expected = np.zeros(got.size)
        expected[4 + delays] = shares / shares.sum()
        np.testing.assert_allclose(np.abs(got) ** 2, expected, atol=1e-5)

    def test_measured_taps_give_the_whole_convolution(self):
        taps = np.random.default_rng(1).normal(size=(1, 2, 900, 2)) @ [1, 1j]
        np.save(self.folder / "taps.npy", taps)
        got = self.through([1, 2j], "--taps", "taps.npy", "--snr", "inf", rx=2)
        ideal = [np.convolve([1, 2j], row) for row in taps[0]]
        np.testing.assert_allclose(got[:, :901], ideal, atol=1e-4)

    def test_correlation_and_phase_noise_reach_the_channel(self):
        options = ["--rx-correlation", 1, "--phase-noise", "1k", "--rate", "2M"]
        first, second = self.through(np.ones(50000), "--snr", "inf", *options, rx=2)
        np.testing.assert_allclose(first, second, atol=1e-4)
        steps = np.angle(first[1:] / first[:-1])
        self.assertAlmostEqual(steps.var() / (2 * np.pi * 1e3 / 2e6), 1, delta=0.03)

    def test_options_that_do_not_fit_are_refused(self):
        np.ones(9, np.complex64).tofile(self.folder / "in.cf32")
        np.save(self.folder / "taps.npy", np.ones((1, 2, 3)))
        for options, phrase in [
            ("--profile eva", "give --rate"),
            ("--profile tdl-a --rate 1M", "needs --delay-spread"),
            ("--profile tdl-a --delay-spread 100", "try 100n"),
            ("--profile eva --multipath 1:0", "exclude each other"),
            ("--taps taps.npy --rx 2 --doppler 0.1", "leave out --doppler"),
            ("--taps taps.npy", "taps"),
        ]:
            with self.subTest(options):
                line = f"channel in.cf32 out --snr 9 {options}"
                self.assert_refused(line.split(), phrase)

    def test_snr_is_es_over_n0_at_each_antenna(self):
        (self.folder / "file").write_bytes(bytes(4000))
        self.gpsk("tx", "file", "--code", "o:4", "--sps", 3, "--out", "sent")
        sent = self.load("sent", 2)
        es_db = power_db(sent[:, 2000:]) + 10 * np.log10(2 * 3)
        for name, snr in [("clean", "inf"), ("noisy", 10)]:
            self.gpsk("channel", "sent.sigmf-meta", name, "--rx", 2, "--snr", snr)
        noise = self.load("noisy", 2) - self.load("clean", 2)
        self.assertEqual(noise.shape, sent.shape)
        for row in noise:
            self.assertAlmostEqual(es_db - power_db(row), 10, delta=0.1)
        self.assertLess(abs(np.corrcoef(noise)[0, 1]), 0.02)

    def test_a_stored_signal_rate_sets_the_length_of_a_symbol(self):
        name, settings = str(self.folder / "in"), {"sps": 2, "signal_rate": 1e6}
        with create_recording(name, 1, 2.5e6, settings) as writer:
            writer.write(np.ones(50000))
        self.gpsk("channel", "in", "out", "--snr", 20, "--cfo", 0.1, *FIXED)
        [got] = self.load("out")
        got = got * np.exp(-2j * np.pi * 0.1 / 5 * np.arange(got.size))  # 5 to a symbol
        self.assertAlmostEqual(abs(got.mean()), 1, delta=0.01)
        self.assertAlmostEqual(got.var(), 5 / 100, delta=0.001)

    def test_levels_follow_the_measured_power_of_a_foreign_recording(self):
        signal = np.r_[np.full(1000, 5), np.zeros(50000)]
        levels = ["--snr", 20, "--dc", -6, "--tone", 3, "--tone-freq", -0.125]
        quiet = self.through(signal, *levels)[0, 1000:]
        tone = np.exp(-2j * np.pi * 0.125 * np.arange(quiet.size))
        dc, gain = quiet.mean(), np.mean(quiet / tone)
        measured = [power_db(part / 5) for part in (dc, gain, quiet - dc - gain * tone)]
        np.testing.assert_allclose(measured, [-6, 3, -20 + 10 * np.log10(4)], atol=0.1)

    def test_a_cut_stream_is_a_failure_that_keeps_what_arrived(self):
        (self.folder / "file").write_bytes(bytes(1000))
        sent = self.gpsk("tx", "file", "--code", "o:4", "--out", "-", text=False).stdout
        args = ("channel", "-", "out", "--snr", 20)
        result = self.gpsk(*args, input=sent[:100_000], text=False, status=1)
        self.assertIn(b"cut off", result.stderr)
        self.assertGreater(self.load("out").size, 6000)

    def test_a_seed_keeps_the_gains_that_it_had_in_the_first_release(self):
        gains = self.through([1], "--snr", "inf", "--seed", 5, rx=2)[:, 0]
        released = [-0.83325 - 0.10655j, 0.68773 + 0.61798j]
        np.testing.assert_allclose(gains, released, atol=1e-4)

    def test_the_seed_decides_the_output(self):
        options = ["--snr", 10, "--doppler", 1e-3, "--ppm", 30, "--seed"]
        first, again, other = (
            self.through(np.ones(50000), *options, seed, rx=2) for seed in (1, 1, 2)
        )
        np.testing.assert_allclose(first, again, atol=1e-5)
        self.assertGreater(power_db(first - other), 0)


if __name__ == "__main__":
    unittest.main()
