# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands on real SoapySDR drivers, and on models of those that cannot be run.

The HackRF's, the bladeRF's and the RTL-SDR's drivers run over stand-ins for their
vendors' libraries, the LimeSDR's over one for its board, and SoapyUHD over the fake USRP.
The Pluto is a model.
"""

import os
import subprocess
import sys
import unittest
from pathlib import Path

import numpy as np
import radios
from command import CommandTest
from gnuradio import gpsk
from support import HANG_SECONDS, random_bytes

CODE = ("--code", "v2:8")
TUNING = ("--freq", "915M", "--rate", "2M")
LEAST_DUTY = 0.9
# How each turns a number into its converter's, by its source.
FULL_SCALE = {"hackrf": 127, "bladerf": 2048, "lime": 32767, "pluto": None}


@unittest.skipUnless(gpsk.soapy_sink.available(), "built without SoapySDR")
class DriverTest(CommandTest):
    def on(self, driver, *args, status=0, device=None):
        """Run a command on a driver, with a new log and a new file for its antennas."""
        self.log, self.antenna = self.folder / "log", self.folder / "antenna.cf32"
        self.log.unlink(missing_ok=True)
        self.antenna.unlink(missing_ok=True)
        options = dict(log=self.log, antenna=self.antenna, **device or {})
        if driver == "pluto":
            name, variables = radios.soapy(model=driver, **options), os.environ
        else:
            name = radios.real_device(driver)
            variables = radios.real_driver(driver, **options)
            name += "," + radios.usrp(**options) if driver == "uhd" else ""
        command, *rest = args
        radio = ("--radio", f"soapy:{name}", *TUNING)
        return self.gpsk(command, *CODE, *radio, *rest, status=status, env=variables)

    def own_flowgraph(self, driver, senders, receivers):
        """The packets, of 10, that arrive when the sink joins a running source."""
        self.log = self.folder / f"{senders}x{receivers}.log"
        script = Path(__file__).parent / "data" / "soapy_loop.py"
        arguments = [radios.real_device(driver), str(senders), str(receivers)]
        result = subprocess.run(
            [sys.executable, script, *arguments],
            env=radios.real_driver(driver, log=self.log),
            capture_output=True,
            text=True,
            timeout=HANG_SECONDS,
        )
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout.splitlines()[-1]

    def final(self, event, side):
        """The last value of each channel."""
        entries = radios.events(self.log, event, side=side)
        return list({entry["channel"]: entry["value"] for entry in entries}.values())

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
            precision = np.float32 if driver == "lime" else float
            codes = np.trunc(made.view(np.float32).astype(precision) * scale)
            made = (codes.astype(float) / scale).view(complex)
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

    def test_an_rtl_sdr_that_is_100_ppm_off_hears_a_file(self):
        data = self.make_file(2000)
        self.recording(1)
        offsets = ("--ppm", -100, "--cfo", 100e-6 * 915e6 / (2e6 / 4))
        clean = ("--rx", 1, "--k-factor", 1000, "--snr", 30)
        self.gpsk("channel", "made.sigmf-meta", "air.sigmf-meta", *clean, *offsets)
        args = ("rx", "--tx", 1, "--out", "out", "--seconds", 5, "--record", "kept")
        self.on("rtlsdr", *args, device=dict(heard=self.folder / "air.sigmf-data"))
        self.assertEqual((self.folder / "out").read_bytes(), data)
        self.assertTrue(self.gpsk_json("rx", "kept", "--out", "again")["complete"])

    def test_a_hackrfs_amplifier_is_off_unless_the_gain_needs_it(self):
        args = ("rx", "--out", "out", "--seconds", 0.1)
        result = self.on("hackrf", *args, status=1)
        self.assertEqual(radios.events(self.log, "amplifier", value=True), [])
        self.assertIn("port TX/RX, gain 32 dB", result.stderr)
        self.assertRegex(result.stderr, "below 8 MS/s")
        self.assertNotIn("amplifier", result.stderr)
        chosen = ("--rx-gain", 52, "--rate", "8M", "--bandwidth", "2M")
        result = self.on("hackrf", *args, *chosen, status=1)
        self.assertTrue(radios.events(self.log, "amplifier")[-1]["value"])
        self.assertIn("amplifier is on", result.stderr)
        self.assertEqual(radios.events(self.log, "bandwidth")[-1]["value"], 2.5e6)
        self.assertNotIn("8 MS/s", result.stderr)

    def test_an_rtl_sdr_reports_its_overflow(self):
        args = ("rx", "--out", "out", "--seconds", 1)
        result = self.on("rtlsdr", *args, status=1, device=dict(flood=3))
        self.assertRegex(result.stderr, r"\d+ overflow")


class Lime(DriverTest):
    def setUp(self):
        super().setUp()
        radios.real_driver("lime")  # skips the whole test if it is absent

    def link(self, *args, **options):
        return self.on("lime", "link", "--rx", 2, "--packets", 5, *args, **options)

    def test_a_sink_may_join_a_running_source_and_be_retuned(self):
        for senders in (1, 2):
            with self.subTest(senders=senders):
                self.assertEqual(self.own_flowgraph("lime", senders, 2), "10")
        self.assertEqual(self.final("antenna", "tx"), ["BAND2"] * 2)
        np.testing.assert_allclose(self.final("carrier", "tx"), [2.451e9] * 2, atol=30)

    def test_the_ports_suit_the_frequency_unless_they_are_named(self):
        """The bands are those of LimeSuite's GetRxPathBand() and GetTxPathBand()."""
        named = ("--tx-ports", "band1", "--rx-ports", "lnaw")
        for args, sending, receiving in [
            (("--freq", "868M"), "BAND1", "LNAL"),
            (("--freq", "1.3G"), "BAND1", "LNAW"),
            (("--freq", "2.45G", *named), "BAND1", "LNAW"),
        ]:
            with self.subTest(args):
                self.link(*args)
                self.assertEqual(self.final("antenna", "tx"), [sending] * 2)
                self.assertEqual(self.final("antenna", "rx"), [receiving] * 2)

    def test_an_lo_offset_moves_the_oscillators_and_not_the_carriers(self):
        codes = ("--code", "o:4")  # the second has its own flowgraph
        result = self.link(*codes, "--freq", "2.45G", "--lo-offset", "-3M", "--json")
        self.assertIn('"packets_ok": 10', result.stdout)
        for side, port in (("tx", "BAND2"), ("rx", "LNAH")):
            for event, hertz in (("frequency", 2.447e9), ("carrier", 2.45e9)):
                np.testing.assert_allclose(self.final(event, side), [hertz] * 2, atol=30)
            self.assertEqual(self.final("antenna", side), [port] * 2)
            told = rf"{side} channels 0,1: port {port}, gain \S+ dB, bandwidth 10 MHz"
            self.assertRegex(result.stderr, told)
        self.assertIn("does not report overflows", result.stderr)

    def test_an_lo_offset_beyond_the_digital_tuner_is_refused(self):
        for role in ("tx", "rx"):
            with self.subTest(role):
                result = self.link("--role", role, "--lo-offset", "50M", status=2)
                self.assertRegex(result.stderr, "smaller (LO offset|--lo-offset)")


class BladeRf(DriverTest):
    def setUp(self):
        super().setUp()
        radios.real_driver("bladerf")  # skips the whole test if it is absent

    def test_two_antennas_reach_one_or_two_without_timestamps(self):
        for receivers in (1, 2):
            with self.subTest(receivers=receivers):
                args = ("link", "--rx", receivers, "--packets", 5, "--json")
                result = self.on("bladerf", *args, device=dict(no_metadata=1))
                self.assertIn('"packets_ok": 5', result.stdout)
                self.assertEqual("channel 1 open" in result.stderr, receivers == 1)
                self.assertIn("may not report overflows", result.stderr)
        for side in ("tx", "rx"):
            self.assertEqual(self.final("bandwidth", side), [4e6] * 2)

    def test_a_sink_suits_a_source_with_another_number_of_channels(self):
        """From SoapyBladeRF 0.4.2, their own choices of timestamps differ."""
        for channels in ((2, 1), (1, 2)):
            with self.subTest(channels):
                self.assertEqual(self.own_flowgraph("bladerf", *channels), "10")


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
