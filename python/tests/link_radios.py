# SPDX-License-Identifier: GPL-3.0-or-later
"""The tests of gpsk link that the fake USRP and the fake SoapySDR radio share."""

import json
import signal
import subprocess

import radios

CODES = {2: "v2:8", 4: "v2:8@4", 8: "v4:1"}
SETUP = ("--freq", "915M", "--rate", "250k", "--packet-size", 32)
SETUP += ("--lead", 0.2)  # so that a busy host makes no burst late
TEST = (*SETUP, "--sps", 2)


class LinkOnRadio:
    """A mix-in for a CommandTest that has radio(**options)."""

    def link(self, device, *args, **options):
        return self.gpsk_json("link", "--radio", device, *TEST, *args, **options)

    def start(self, device, *args):
        process = subprocess.Popen(
            ["gpsk", "link", "--json", "--radio", device, *map(str, (*TEST, *args))],
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def await_listening(self, process):
        notes = iter(process.stderr.readline, "")
        self.assertTrue(any("listening" in line for line in notes))

    def outcome(self, process, status=0):
        out, errors = process.communicate(timeout=120)
        self.assertEqual(process.returncode, status, errors)
        return json.loads(out)

    def two_ends(self, sender, listener, rx_antennas, *args):
        """The receiving end's results. The first two arguments are devices' options."""
        air, log = self.folder / "air", self.folder / "log"
        device = self.radio(air=air, log=log, **listener)
        process = self.start(device, *args, "--role", "rx", "--rx", rx_antennas)
        self.await_listening(process)
        sent = self.link(self.radio(air=air, **sender), *args, "--role", "tx")
        heard = self.outcome(process)
        self.assertEqual((sent["packets"], sent["packets_ok"]), (heard["packets"], None))
        air.unlink()
        return heard

    def assert_good(self, result, *counts):
        good = tuple(row["packets_ok"] for row in result["results"])
        self.assertEqual(good, counts, (result["radio_events"], result["counters"]))

    def test_one_device_carries_2_4_and_8_channels(self):
        for channels, code in CODES.items():
            with self.subTest(channels):
                args = ("--code", code, "--rx", channels, "--packets", 10)
                result = self.link(self.radio(channels=channels), *args)
                self.assert_good(result, 10)
                self.assertEqual(result["results"][0]["codeword_errors"], 0)
                self.assertEqual(len(result["results"][0]["snr_db"]), channels)

    def test_ofdm_arrives(self):
        test = ("--waveform", "ofdm", "--code", "gray:8", "--fec", "cc3/4", "--rx", 2)
        device = self.radio(snr=30, cfo=5000)
        result = self.gpsk_json("link", "--radio", device, *SETUP, *test, "--packets", 10)
        self.assert_good(result, 10)
        self.assertAlmostEqual(result["results"][0]["carrier_offset_hz"], 5000, delta=50)

    def test_two_processes_carry_4_and_8_channels(self):
        for channels in (4, 8):
            with self.subTest(channels):
                device = {"channels": channels}
                args = ("--code", CODES[channels], "--packets", 10)
                self.assert_good(self.two_ends(device, device, channels, *args), 10)

    def test_a_sweep_is_followed_on_one_device_and_without_a_back_channel(self):
        sweep = ("--code", "o:4", "v2:8", "--sweep-gain", "6,0", "--packets", 10)
        air = {"snr": 30, "cfo": 900}
        for result in (
            self.link(self.radio(**air), *sweep, "--rx", 2),
            self.two_ends({}, air, 2, *sweep),
        ):
            self.assert_good(result, 10, 10, 10, 10)
            for high, low in (result["results"][:2], result["results"][2:]):
                self.assertAlmostEqual(high["snr_db"][0] - low["snr_db"][0], 6, delta=1)
                self.assertAlmostEqual(low["carrier_offset_hz"], 900, delta=50)

    def test_an_overflow_and_a_late_burst_cost_only_their_packets(self):
        device = self.radio(overflow_burst=4, overflow_length=300, late=19)
        args = ("--code", "v2:8", "--rx", 2, "--packets", 20, "--record", "a")
        result = self.link(device, *args)
        self.assertEqual((result["packets"], result["packets_ok"]), (20, 18))
        events = {"overflows": 1, "underflows": 0, "late_bursts": 1}
        self.assertEqual(result["radio_events"], events)
        replayed = self.gpsk_json("link", "--replay", "a.sigmf-meta")
        self.assertEqual((replayed["packets"], replayed["packets_ok"]), (20, 18))

    def test_a_sender_alone_fails_if_a_burst_was_late(self):
        args = ("--code", "v2:8", "--packets", 5, "--role", "tx")
        result = self.link(self.radio(late=2), *args, status=1)
        self.assertEqual((result["packets"], result["complete"]), (5, True))
        self.assertIn("did not leave the antennas", result["problem"])

    def test_ctrl_c_stops_the_transmitter_and_leaves_a_valid_recording(self):
        log = self.folder / "log"
        args = ("--code", "v2:8", "--rx", 2, "--packets", 10**6, "--record", "a")
        process = self.start(self.radio(log=log), *args)
        # The log has a burst once it is queued, so go by the recording: 0.8 s of it.
        radios.wait_until(
            lambda: any(p.stat().st_size > 3.2e6 for p in self.folder.glob(".*.part"))
        )
        process.send_signal(signal.SIGINT)
        self.assertIn("interrupted", self.outcome(process, 1)["problem"])
        opened, closed = (radios.events(log, e, side="tx") for e in ("stream", "close"))
        self.assertTrue(len(closed) == len(opened) > 0)
        replayed = self.gpsk_json("link", "--replay", "a.sigmf-meta", status=1)
        self.assertGreater(replayed["packets_ok"], 0)
        self.assertEqual(replayed["packets_ok"], replayed["packets"])

    def test_a_stalled_receiver_is_an_error_that_keeps_the_counts(self):
        args = ("--code", "v2:8", "--rx", 2, "--packets", 10**6)
        result = self.link(self.radio(stall=150_000), *args, status=1)
        self.assertRegex(result["problem"], "stalled.*cable")
        self.assertGreater(result["packets_ok"], 0)
