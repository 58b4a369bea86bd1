# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands on real SoapySDR drivers, and on models of those that cannot be run.

The HackRF's, the bladeRF's and the RTL-SDR's drivers run over stand-ins for their
vendors' libraries, and SoapyUHD over the fake USRP. The LimeSDR and the Pluto are models.
"""

import os
import unittest

import numpy as np
import radios
from command import CommandTest
from gnuradio import gpsk
from support import random_bytes

CODE = ("--code", "v2:8")
TUNING = ("--freq", "915M", "--rate", "2M")
LEAST_DUTY = 0.9
# How each turns a number into its converter's, by its source.
FULL_SCALE = {"hackrf": 127, "bladerf": 2048, "lime": None, "pluto": None}


@unittest.skipUnless(gpsk.soapy_sink.available(), "built without SoapySDR")
class DriverTest(CommandTest):
    def on(self, driver, *args, status=0, device=None):
        """Run a command on a driver, with a new log and a new file for its antennas."""
        self.log, self.antenna = self.folder / "log", self.folder / "antenna.cf32"
        self.log.unlink(missing_ok=True)
        self.antenna.unlink(missing_ok=True)
        options = dict(log=self.log, antenna=self.antenna, **device or {})
        if driver in ("lime", "pluto"):
            name, variables = radios.soapy(model=driver, **options), os.environ
        else:
            name, variables = f"driver={driver}", radios.real_driver(driver, **options)
            name += "," + radios.usrp(**options) if driver == "uhd" else ""
        command, *rest = args
        radio = ("--radio", f"soapy:{name}", *TUNING)
        return self.gpsk(command, *CODE, *radio, *rest, status=status, env=variables)

    def make_file(self, size):
        data = random_bytes(size).tobytes()
        (self.folder / "file").write_bytes(data)
        return data

    def radiated(self, channels=1):
        return np.fromfile(self.antenna, np.complex64).reshape(-1, channels)

    def recording(self, channels):
        """What the modem makes of the file, without a radio."""
        self.gpsk("tx", "file", *CODE, "--tx", channels, "--out", "made.sigmf-meta")
        made = np.fromfile(self.folder / "made.sigmf-data", np.complex64)
        return made.reshape(-1, channels)

    def assert_sends(self, driver, made, *args, **device):
        """Every sample leaves, once and in order. Returns the share of time on air."""
        channels = made.shape[1]
        result = self.on(driver, "tx", "file", "--tx", channels, *args, device=device)
        self.assertNotRegex(result.stderr, r"\d+ (underflow|late burst)")
        sent = self.radiated(channels)
        if scale := FULL_SCALE[driver]:
            made = (np.trunc(made.view(np.float32).astype(float) * scale) / scale)
            made = made.view(complex)
        loud, due = (np.flatnonzero(each.any(axis=1)) for each in (sent, made))
        self.assertEqual(len(loud), len(due))
        np.testing.assert_allclose(sent[loud], made[due], atol=1e-6)
        # By the usual stretch, since a busy host may really leave the queue empty.
        stretches = zip(np.array_split(due, 30), np.array_split(loud, 30))
        return np.median([np.ptp(least) / np.ptp(used) for least, used in stretches])


class Transmitters(DriverTest):
    def test_a_file_shorter_than_a_buffer_leaves_the_antenna(self):
        self.make_file(100)
        made = self.recording(1)
        for driver in ("hackrf", "bladerf"):
            with self.subTest(driver):
                self.assert_sends(driver, made)

    def test_a_queue_leaves_whole_and_keeps_the_radio_on_the_air(self):
        self.make_file(50_000)
        one, two = self.recording(1), self.recording(2)
        self.assertGreater(len(one), 1 << 20)
        for driver, made, device in [
            ("pluto", one, {}),
            ("lime", two, {}),
            ("bladerf", one, {}),
            ("bladerf", two, dict(no_metadata=1)),
        ]:
            with self.subTest(driver, channels=made.shape[1]):
                duty = self.assert_sends(driver, made, **device)
                self.assertGreater(duty, LEAST_DUTY)

    def test_a_hackrf_with_a_full_queue_repeats_no_sample(self):
        """Its driver keeps the first part of a write that times out in the second."""
        self.make_file(125_000)
        made = self.recording(1)
        self.assertGreater(len(made), 19 * 131072)
        duty = self.assert_sends("hackrf", made, "--rate", "1M")
        self.assertGreater(duty, LEAST_DUTY)

    def test_a_hackrf_sends_each_step_of_a_sweep_before_its_gain_changes(self):
        sweep = ("--role", "tx", "--tx", 1, "--packets", 5, "--sweep-gain", "0,10")
        result = self.on("hackrf", "link", *sweep, "--lead", 0.3)
        self.assertNotRegex(result.stderr, r"\d+ underflow")
        change = radios.events(self.log, "tx_gain")[-1]["sent"]
        power = np.abs(self.radiated()) ** 2
        self.assertAlmostEqual(power[:change].sum() / power.sum(), 0.5, delta=0.02)

    def test_a_lime_sends_the_bursts_that_follow_a_pause(self):
        sweep = ("--role", "tx", "--packets", 5, "--sweep-gain", "0,1,2")
        result = self.on("lime", "link", *sweep, "--lead", 0.2)
        self.assertNotRegex(result.stderr, r"\d+ underflow")
        self.assertEqual(radios.events(self.log, "late"), [])
        heard = self.gpsk_json(
            "link", *CODE, *sweep[2:], "--replay", self.antenna.name, "--channels", 2
        )
        self.assertEqual(heard["packets_ok"], 15)

    def test_a_device_that_sends_nothing_is_not_a_success(self):
        self.make_file(100)
        for driver, fault in [("hackrf", "unplugged"), ("pluto", "push_fails")]:
            with self.subTest(driver):
                args = ("tx", "file", "--tx", 1, "--rate", "20M")
                result = self.on(driver, *args, status=1, device={fault: 1})
                self.assertIn("cable", result.stderr)


class Receivers(DriverTest):
    def test_what_a_hackrf_sends_is_heard_by_an_rtl_sdr_and_a_hackrf(self):
        data = self.make_file(2000)
        self.on("hackrf", "tx", "file", "--tx", 1)
        air = self.folder / "air"
        np.trim_zeros(self.radiated()[:, 0]).tofile(air)
        for driver in ("hackrf", "rtlsdr"):
            with self.subTest(driver):
                args = ("rx", "--tx", 1, "--out", driver, "--seconds", 20)
                self.on(driver, *args, device=dict(heard=air))
                self.assertEqual((self.folder / driver).read_bytes(), data)
        self.assertTrue(radios.events(self.log, "manual_gain")[-1]["value"])

    def test_an_rtl_sdr_reports_its_overflow(self):
        args = ("rx", "--out", "out", "--seconds", 1)
        result = self.on("rtlsdr", *args, status=1, device=dict(flood=3))
        self.assertRegex(result.stderr, r"\d+ overflow")


class SetUps(DriverTest):
    def test_soapy_uhd_sends_timed_bursts_and_tunes_off_centre(self):
        args = ("--packets", 10, "--lo-offset", "3M", "--rate", "250k", "--lead", 0.2)
        result = self.on("uhd", "link", *args, "--json", device=dict(late=3))
        self.assertIn('"packets_ok": 9', result.stdout)
        self.assertIn("1 late burst", result.stderr)  # though each channel reports it
        self.assertEqual(len(radios.events(self.log, "burst", timed=True)), 10)

    def test_what_a_device_cannot_do_is_refused_before_anything_is_sent(self):
        far_off = ("--role", "tx", "--rate", "1M", "--lo-offset", "10M")
        for driver, args, device, way in [
            ("hackrf", ("--tx", 1), {}, "--role tx"),
            ("uhd", ("--rx", 2), {}, "--radio uhd:"),
            ("uhd", ("--rx", 1), dict(model="b210"), "--radio uhd:"),
            ("uhd", far_off, dict(model="b210"), "smaller LO offset"),
            ("bladerf", ("--role", "tx", "--tx-channels", "1,0"), {}, "in order"),
        ]:
            with self.subTest(driver, args=args):
                result = self.on(driver, "link", *args, status=2, device=device)
                self.assertIn(way, result.stderr)
                self.assertEqual(radios.events(self.log, "burst"), [])
                self.assertFalse(self.antenna.exists() and self.antenna.stat().st_size)


if __name__ == "__main__":
    radios.main("soapy")
