# SPDX-License-Identifier: GPL-3.0-or-later
"""mimo_channel as a flowgraph meets it. lib/tests has its statistics."""

import pickle
import tempfile
import unittest
from pathlib import Path

import numpy as np
from gnuradio import gpsk

from packets import payloads_of, receive, transmit
from support import run_block

RATE = 1e6
EVERYTHING = dict(
    profile="etu",
    doppler_hz=300,
    tx_correlation=0.3,
    rx_correlation=0.9,
    carrier_offset_hz=2e3,
    clock_ppm=700,
    phase_noise_hz=50,
)


def channel(tx=1, rx=1, snr_db=np.inf, **settings):
    return gpsk.mimo_channel(tx, rx, snr_db, RATE, **settings)


def capture(block, sent, **options):
    inputs = np.atleast_2d(sent).astype(np.complex64)
    outputs = block.output_signature().min_streams()
    return run_block(block, inputs, np.complex64, outputs, **options)


def through(block, sent, **options):
    return capture(block, sent, **options).streams()


def gaussian(*shape, seed=1):
    return np.random.default_rng(seed).normal(size=(*shape, 2)) @ [1, 1j] / np.sqrt(2)


def power(samples):
    return np.mean(np.abs(samples) ** 2)


class Stream(unittest.TestCase):
    def test_only_paths_between_samples_have_a_latency(self):
        for settings, delay in [
            ({}, 0),
            (dict(clock_ppm=100), 0),
            (dict(taps=[0, 1, 0.5]), 0),
            (dict(paths=[(0, 0), (5e-6, -3), (123e-6, -6)]), 0),
            (dict(paths=[(0, 0), (2.5e-6, -3)]), 16),
            (dict(profile="eva"), 16),
        ]:
            with self.subTest(**settings):
                self.assertEqual(channel(**settings).delay(), delay)

    def test_a_tag_stays_on_its_pulse(self):
        offsets = np.array([0, 1000, 8191, 19000])
        sent = np.zeros((2, 20000))
        sent[0, offsets] = 1
        tags = {0: [(n, "both") for n in offsets], 1: [(n, "both") for n in offsets]}
        tags[1] += [(n, "second") for n in offsets]
        for paths in [], [(0, 0), (7.5e-6, -40)]:
            for ppm in 0, 10_000, -3333:
                with self.subTest(paths=paths, ppm=ppm):
                    block = channel(2, 2, paths=paths, clock_ppm=ppm, k_factor=np.inf)
                    heard = capture(block, sent, tags=tags, max_items=777)
                    ideal = (offsets + block.delay()) * (1 + ppm * 1e-6)
                    for port, row in enumerate(np.abs(heard.streams())):
                        for key in "both", "second":
                            moved = [n for n, name in heard.tags(port) if name == key]
                            np.testing.assert_allclose(moved, ideal, atol=0.501)
                            # A sinc is 0.64 at half a sample from its peak.
                            self.assertGreater(row[moved].min(), 0.6)

    def test_the_length_follows_the_clock(self):
        self.assertEqual(through(channel(profile="eva"), np.ones(5000)).size, 5000)
        for ppm in 10_000, -10_000:
            length = through(channel(clock_ppm=ppm), np.ones(5000)).size
            self.assertAlmostEqual(length, (5000 - 16) * (1 + ppm * 1e-6), delta=1.5)

    def test_any_buffer_size_gives_the_same_output(self):
        sent = gaussian(2, 5000)
        for settings in (
            EVERYTHING,
            dict(profile="tdl-d", delay_spread=3e-6, coherence_time=3e-4, clock_ppm=-9e3),
            dict(taps=gaussian(2, 3, 40), carrier_offset_hz=-1e5),
            dict(doppler_hz=2e4),
        ):
            whole = through(channel(2, 3, 10, **settings), sent)
            for size in 1, 7, 1000:
                with self.subTest(settings=list(settings), size=size):
                    cut = through(channel(2, 3, 10, **settings), sent, max_items=size)
                    np.testing.assert_allclose(cut, whole, atol=1e-4)

    def test_the_seed_decides_the_output(self):
        first, again, other = (
            through(channel(2, 2, 10, seed=seed, **EVERYTHING), gaussian(2, 5000))
            for seed in (0, 0, 2**64 - 1)
        )
        np.testing.assert_allclose(first, again, atol=1e-4)
        self.assertGreater(power(first - other), 0.5)

    def test_a_setter_does_what_the_argument_does(self):
        sent = gaussian(2, 3000)
        for name, value in dict(
            snr_db=3,
            doppler_hz=500,
            carrier_offset_hz=-7e3,
            phase_noise_hz=900,
            symbol_energy=4,
        ).items():
            with self.subTest(name):
                plain = dict(tx=2, rx=2, snr_db=10, profile="epa")
                changed, made = channel(**plain), channel(**plain | {name: value})
                getattr(changed, f"set_{name}")(value)
                self.assertAlmostEqual(getattr(changed, name)(), value)
                heard = through(changed, sent)
                np.testing.assert_allclose(heard, through(made, sent), atol=1e-4)
                self.assertGreater(power(heard - through(channel(**plain), sent)), 0.01)

    def test_a_refused_setting_leaves_the_old_one(self):
        block = channel(snr_db=10)
        for name, value in dict(
            snr_db=np.nan,
            doppler_hz=RATE,
            carrier_offset_hz=np.inf,
            phase_noise_hz=-1,
            symbol_energy=-1,
        ).items():
            with self.subTest(name):
                before = getattr(block, name)()
                with self.assertRaisesRegex(ValueError, name):
                    getattr(block, f"set_{name}")(value)
                self.assertEqual(getattr(block, name)(), before)


class Snr(unittest.TestCase):
    def test_the_noise_is_the_symbol_energy_over_the_snr(self):
        for ppm in 0, 5000:
            block = channel(1, 2, 13, symbol_energy=5, profile="etu", clock_ppm=ppm)
            for row in through(block, np.zeros(40000)):
                self.assertAlmostEqual(power(row) / (5 / 10**1.3), 1, delta=0.02)

    def test_packet_rx_reports_the_snr_that_was_set(self):
        for spec, tx, sps in [
            ("gray:4", 2, 2),
            ("gray:4", 2, 4),
            ("gray:4", 2, 9),
            ("gray:4", 1, 4),
            ("gray:4@4", 4, 3),
            ("gray:4@4", 3, 8),
            ("v4:1", 8, 4),
        ]:
            with self.subTest(spec=spec, tx=tx, sps=sps):
                code = gpsk.constellation(spec)
                sender = gpsk.packet_tx(code, tx, sps)
                sent = transmit(sender, payloads_of(*[60] * 4)).streams()
                energy = gpsk.symbol_energy(code, tx, sps)
                block = channel(tx, 2, 15, k_factor=np.inf, symbol_energy=energy)
                heard = through(block, np.pad(sent, [(0, 0), (500, 500)]))
                found = receive(gpsk.packet_rx(code, 2, tx, sps), heard).messages()
                self.assertEqual(len(found), 4)
                reported = np.mean([metadata["snr_db"] for metadata, _ in found])
                self.assertAlmostEqual(reported, 15, delta=0.4)


class Taps(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.path = Path(scratch.name) / "Zoë's taps.npy"

    def assert_convolves(self, given, taps):
        tx, rx, _ = taps.shape
        sent = gaussian(tx, 300, seed=2)
        ideal = [sum(map(np.convolve, sent, taps[:, n]))[:300] for n in range(rx)]
        heard = through(channel(tx, rx, taps=given), sent)
        np.testing.assert_allclose(heard, ideal, atol=1e-3)

    def test_arrays_and_their_files_are_used_as_they_are(self):
        taps = 3 * gaussian(2, 3, 5)
        for name, array in {
            "complex128": taps,
            "complex64": taps.astype(np.complex64),
            "real": taps.real,
            "float32": taps.real.astype(np.float32),
            "whole numbers": taps.real.astype(np.int16),
            "Fortran order": np.asfortranarray(taps),
            "big-endian": taps.astype(">c16"),
            "big-endian real": taps.real.astype(">f4"),
            "a view": taps[::-1, :, ::2],
        }.items():
            np.save(self.path, array)
            for given in array, array.tolist(), self.path, str(self.path):
                with self.subTest(name, given=type(given)):
                    self.assert_convolves(given, array)

    def test_one_link_may_be_a_row(self):
        row = gaussian(70)
        np.save(self.path, row)
        for given in row, list(row), self.path:
            self.assert_convolves(given, row[None, None])

    def test_a_wrong_array_is_refused_with_the_cause(self):
        for array, phrase in [
            (np.ones((3, 2, 5)), "3 x 2 antennas"),
            (np.ones((2, 3)), r"2.*3"),
            (np.ones(5), "1 x 1 antennas"),
            (np.ones((2, 3, 5, 1)), r"2.*3.*5.*1"),
            (np.ones((2, 3, 0)), "0|empty"),
            (np.ones((2, 3, 140_000), np.float32), "131,?07[23]"),
            (np.full((2, 3, 5), np.nan), "finite"),
            (np.full((2, 3, 5), 1e300), "finite|large"),
            (np.full((2, 3, 5), "a"), "numbers"),
        ]:
            np.save(self.path, array)
            for given in array, self.path:
                with self.subTest(shape=array.shape, phrase=phrase, given=type(given)):
                    with self.assertRaisesRegex(ValueError, phrase) as caught:
                        channel(2, 3, taps=given)
                    self.assertIn("taps", str(caught.exception))

    def test_a_file_that_is_no_array_is_refused_by_name(self):
        def saved(save, *args, **options):
            with open(self.path, "wb") as file:
                save(file, *args, **options)
            return self.path.read_bytes()

        whole = saved(np.save, np.ones(8, complex))
        for name, data in {
            "empty": b"",
            "text": b"1+0j, 0.5j\n",
            "raw samples": np.ones(8, np.complex64).tobytes(),
            "cut in the header": whole[:30],
            "a damaged header": whole.replace(b"}", b"("),
            "cut in the data": whole[:-1],
            "a pickle": pickle.dumps(np.ones(8)),
            "pickled objects": saved(np.save, np.array([1, None])),
            "an archive": saved(np.savez, taps=np.ones(8)),
        }.items():
            self.path.write_bytes(data)
            with self.subTest(name), self.assertRaisesRegex(ValueError, self.path.name):
                channel(taps=self.path)
        for path in self.path.with_name("absent.npy"), self.path.parent:
            with self.subTest(path.name), self.assertRaisesRegex(ValueError, path.name):
                channel(taps=path)


class Arguments(unittest.TestCase):
    def test_every_profile_passes_a_signal(self):
        self.assertEqual(gpsk.delay_profiles()[0], "flat")
        self.assertEqual(len(gpsk.delay_profiles()), 12)
        for name in gpsk.delay_profiles():
            with self.subTest(name):
                spread = 1e-6 * name.startswith("tdl-")
                block = channel(1, 64, profile=name, delay_spread=spread)
                heard = through(block, gaussian(500))
                # One Rayleigh path to 64 antennas has a deviation of 1/8.
                self.assertAlmostEqual(power(heard), 1, delta=0.5)

    def test_a_bad_argument_is_refused_by_name(self):
        good = dict(tx_antennas=1, rx_antennas=1, snr_db=10, sample_rate=RATE)
        for name, values in dict(
            tx_antennas=[0, 9],
            rx_antennas=[0, 65],
            snr_db=[np.nan, -101],
            sample_rate=[0, -1, np.inf, np.nan],
            profile=["tdl-f", ""],
            delay_spread=[1e-7, np.nan],
            doppler_hz=[-1, 0.6 * RATE, np.nan],
            tx_correlation=[-0.1, 1.1, np.nan],
            rx_correlation=[-0.1, 1.1],
            carrier_offset_hz=[np.inf, np.nan],
            clock_ppm=[10_001, -10_001, np.nan],
            phase_noise_hz=[-1, np.inf],
            k_factor=[-1, np.nan],
            coherence_time=[-1, np.nan],
            paths=[[(-1e-6, 0)], [(np.nan, 0)], [(0, np.nan)], [(0, np.inf)], [(0,)]],
            symbol_energy=[-1, np.inf, np.nan],
        ).items():
            for value in values:
                with self.subTest(name=name, value=value):
                    with self.assertRaisesRegex(ValueError, name.removesuffix("s")):
                        gpsk.mimo_channel(**good | {name: value})

    def test_arguments_that_do_not_fit_together_are_refused(self):
        for settings, phrase in [
            (dict(profile="tdl-a"), "delay_spread"),
            (dict(profile="eva", delay_spread=1e-7), "delay_spread"),
            (dict(profile="tdl-a", delay_spread=0.1), "131,?072"),
            (dict(paths=[(0.132, 0)]), "131,?072"),
            (dict(profile="eva", paths=[(0, 0)]), "profile.*paths"),
            (dict(profile="eva", taps=[1]), "profile.*taps"),
            (dict(paths=[(0, 0)], taps=[1]), "paths.*taps"),
            (dict(doppler_hz=5, coherence_time=0.1), "coherence_time"),
            (dict(taps=[1], doppler_hz=5), "taps"),
        ]:
            with self.subTest(**settings), self.assertRaisesRegex(ValueError, phrase):
                channel(**settings)


if __name__ == "__main__":
    unittest.main()
