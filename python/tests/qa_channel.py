# SPDX-License-Identifier: GPL-3.0-or-later
"""The fading channel's statistics, each from one long run, and its ports and setters."""

import threading

import numpy as np
from gnuradio import blocks, gpsk, gr, gr_unittest
from support import HANG_SECONDS, Capture, finish, run_block


def observe(count, tx=1, rx=1, snr_db=np.inf, level=0, **fading):
    """The outputs for constant inputs, and the gains with one row for each link."""
    channel = gpsk.fading_channel(tx, rx, snr_db, **fading)
    inputs = np.full((tx, count), level, np.complex64)
    out = run_block(channel, inputs, np.complex64, rx + 1)
    samples = np.array([out.data(port) for port in range(rx)])
    return samples, out.data(rx).reshape(count, tx * rx).T.astype(complex)


def gains(count, tx=1, rx=1, **fading):
    return observe(count, tx, rx, **fading)[1]


def power(values, axis=None):
    return np.mean(np.abs(values) ** 2, axis=axis)


def correlation(rows, lag):
    return np.mean(rows[..., lag:] * rows[..., :-lag].conj())


def bessel_j0(x):
    return np.mean(np.cos(x * np.sin(np.pi * np.arange(256) / 256)))


class Statistics(gr_unittest.TestCase):
    DOPPLER = 0.05

    @classmethod
    def setUpClass(cls):
        # Each has about 20,000 independent draws per link: a mean is good to 1%.
        cls.clarke = gains(200_000, 2, 2, doppler=cls.DOPPLER, seed=1)
        cls.models = {"clarke": cls.clarke, "block": gains(20_000, 2, 2, coherence=1)}

    def test_links_have_unit_power_and_are_uncorrelated_and_circular(self):
        for name, h in self.models.items():
            count = h.shape[1]
            covariance = h @ h.conj().T / count
            np.testing.assert_allclose(covariance, np.eye(4), atol=0.04, err_msg=name)
            np.testing.assert_allclose(h @ h.T / count, 0, atol=0.05, err_msg=name)

    def test_links_fade_independently(self):
        for name, h in self.models.items():
            powers = np.corrcoef(np.abs(h) ** 2)
            np.testing.assert_allclose(powers, np.eye(4), atol=0.04, err_msg=name)

    def test_deep_fades_are_as_common_as_rayleigh_says(self):
        for name, h in self.models.items():
            for level in [1, 0.1, 0.01, 0.001]:
                expected = 1 - np.exp(-level)
                deviation = np.sqrt(expected / 80_000)
                seen = np.mean(np.abs(h) ** 2 < level)
                self.assertAlmostEqual(seen, expected, delta=4 * deviation, msg=name)

    def test_autocorrelation_is_j0(self):
        slow = gains(100_000, 2, 8, doppler=0.007, seed=2)
        fast = gains(50_000, doppler=0.45, seed=3)
        for doppler, h in [(self.DOPPLER, self.clarke), (0.007, slow), (0.45, fast)]:
            for cycles in [0.1, 0.25, 0.4, 0.6, 1.1, 2, 3]:
                lag = max(1, round(cycles / doppler))
                expected = bessel_j0(2 * np.pi * doppler * lag)
                with self.subTest(doppler=doppler, lag=lag):
                    self.assertLess(abs(correlation(h, lag) - expected), 0.03)

    def test_k_factor_is_direct_power_over_scattered_power(self):
        for k in [0.5, 4, 30]:
            for fading in [{"coherence": 1}, {"doppler": 0.3}]:
                h = gains(40_000, 2, 1, k_factor=k, **fading)
                direct = np.abs(h.mean(axis=1)) ** 2
                np.testing.assert_allclose(direct / h.var(axis=1), k, rtol=0.07)
                np.testing.assert_allclose(power(h, axis=1), 1, atol=0.03)

    def test_infinite_k_leaves_a_fixed_unit_gain(self):
        h = gains(1000, 2, 2, k_factor=np.inf, doppler=0.1)
        np.testing.assert_allclose(np.abs(h), 1, atol=1e-6)
        self.assertTrue(np.all(h == h[:, :1]))

    def test_gains_change_at_each_multiple_of_coherence_and_only_there(self):
        for coherence in [1, 7, 256, 1001, 0]:
            for link in gains(5000, 2, 1, coherence=coherence):
                expected = range(coherence, 5000, coherence) if coherence else []
                self.assertEqual(list(np.flatnonzero(np.diff(link)) + 1), list(expected))

    def test_each_block_is_a_fresh_draw(self):
        draws = gains(60_000, coherence=3)[:, ::3]
        for lag in [1, 2, 256]:
            self.assertLess(abs(correlation(draws, lag)), 0.03)

    def test_noise_is_white_gaussian_and_of_variance_one_over_snr(self):
        noise, _ = observe(50_000, rx=3, snr_db=13)
        noise = noise * 10 ** (13 / 20)
        np.testing.assert_allclose(noise @ noise.conj().T / 50_000, np.eye(3), atol=0.02)
        self.assertLess(abs(correlation(noise, 1)), 0.01)
        self.assertAlmostEqual(power(noise**2), 2, delta=0.05)


class Ports(gr_unittest.TestCase):
    def test_the_gains_output_explains_the_samples(self):
        for tx, rx in [(1, 1), (3, 5), (8, 64)]:
            parts = np.random.default_rng(1).normal(size=(tx, 1400))
            sent = parts.astype(np.float32).view(np.complex64)
            channel = gpsk.fading_channel(tx, rx, np.inf, doppler=0.01)
            out = run_block(channel, sent, np.complex64, rx + 1)
            expected = np.einsum("mt,tmn->nt", sent, out.data(rx).reshape(-1, tx, rx))
            received = [out.data(port) for port in range(rx)]
            np.testing.assert_allclose(received, expected, atol=1e-5)
            self.assertGreater(power(expected), 0.1)

    def test_the_seed_alone_fixes_the_output(self):
        def output(seed, ports):
            channel = gpsk.fading_channel(1, 1, 10, doppler=0.01, seed=seed)
            ones = np.ones(1000, np.complex64)
            return run_block(channel, [ones], np.complex64, ports).data()

        np.testing.assert_array_equal(output(0, 1), output(0, 2))
        for seed in [1, 2**32, 2**64 - 1]:
            self.assertFalse(np.any(output(0, 1) == output(seed, 1)))

    def test_a_nan_sample_spoils_only_its_own_slot(self):
        sent = np.ones(1000, np.complex64)
        sent[500] = np.nan
        out = run_block(gpsk.fading_channel(1, 1, 10), [sent], np.complex64).data()
        self.assertEqual(list(np.flatnonzero(~np.isfinite(out))), [500])


class Gate(gr.sync_block):
    """Passes `count` items, and the rest once it is opened."""

    def __init__(self, count):
        super().__init__("gate", [np.complex64], [np.complex64])
        self.count = count
        self.opened = threading.Event()

    def work(self, inputs, outputs):
        left = self.count - self.nitems_read(0)
        if left <= 0:
            self.opened.wait(HANG_SECONDS)
        count = min(len(outputs[0]), left) if left > 0 else len(outputs[0])
        outputs[0][:count] = inputs[0][:count]
        return count


class Trigger(gr.sync_block):
    """Calls `action` when it has seen `count` items."""

    def __init__(self, count, action):
        super().__init__("trigger", [np.complex64], None)
        self.count = count
        self.action = action

    def work(self, inputs, outputs):
        if self.nitems_read(0) + len(inputs[0]) == self.count:
            self.action()
        return len(inputs[0])


class Setters(gr_unittest.TestCase):
    HALF = 50_000

    def change_halfway(self, channel, change):
        """The noise and the gain of a 1x1 channel that is changed while it runs."""
        graph = gr.top_block()
        gate = Gate(self.HALF)
        trigger = Trigger(self.HALF, lambda: (change(), gate.opened.set()))
        zeros = blocks.null_source(gr.sizeof_gr_complex)
        graph.connect(zeros, blocks.head(gr.sizeof_gr_complex, 2 * self.HALF), gate)
        graph.connect(gate, channel)
        graph.connect(channel, trigger)
        out = Capture(graph, channel, np.complex64, 2)
        finish(graph)
        return out.streams()

    def test_snr_changes_from_the_next_sample(self):
        channel = gpsk.fading_channel(1, 1, np.inf)
        noise, _ = self.change_halfway(channel, lambda: channel.set_snr_db(-3))
        self.assertEqual(channel.snr_db(), -3)
        self.assertEqual(np.flatnonzero(noise)[0], self.HALF)
        self.assertAlmostEqual(power(noise[self.HALF:]), 10**0.3, delta=0.04)

    def test_doppler_changes_without_a_jump(self):
        for before, after in [(0, 0.02), (0.005, 0.02), (0.02, 0)]:
            channel = gpsk.fading_channel(1, 1, 10, doppler=before)
            _, h = self.change_halfway(channel, lambda: channel.set_doppler(after))
            self.assertEqual(channel.doppler(), after)
            steps = np.diff(h)
            # Clarke's gain moves by sqrt(2) pi doppler per sample, RMS.
            slope = np.sqrt(2) * np.pi
            self.assertLess(np.abs(steps).max(), 4 * slope * max(before, after))
            halves = steps[:self.HALF - 1], steps[self.HALF + 1000:]
            seen = [np.sqrt(power(half)) / slope for half in halves]
            np.testing.assert_allclose(seen, [before, after], rtol=0.12)


if __name__ == "__main__":
    gr_unittest.main()
