# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk tx, rx and link on the fake SoapySDR driver."""

import json
import subprocess
import unittest

import radios
from command import CommandTest
from gnuradio import gpsk
from gnuradio.gpsk.radios import RadioSettings, open_radio
from support import HANG_SECONDS, random_bytes

TUNING = ["--code", "v2:8", "--freq", "915M"]


def radio(**options):
    return ["--radio", "soapy:" + radios.soapy(**options), *TUNING]


@unittest.skipUnless(gpsk.soapy_sink.available(), "built without SoapySDR")
class Soapy(CommandTest):
    def transfer(self, sender, tx_options, listener, rx_options):
        """Send a file between two processes, and return the listener's report."""
        data = random_bytes(12000).tobytes()
        (self.folder / "sent").write_bytes(data)
        air, log = self.folder / "air", self.folder / "rx.log"
        with subprocess.Popen(
            ["gpsk", "rx", *radio(air=air, log=log, **listener), *rx_options]
            + ["--out", "heard", "--json"],
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        ) as rx:
            try:
                radios.wait_until(
                    lambda: radios.events(log, "rx_start") or rx.poll() is not None
                )
                self.gpsk("tx", "sent", *radio(air=air, **sender), *tx_options)
                report, progress = rx.communicate(timeout=HANG_SECONDS)
            finally:
                rx.kill()
        self.assertEqual(rx.returncode, 0, progress)
        self.assertEqual((self.folder / "heard").read_bytes(), data)
        return json.loads(report)

    def link(self, *options, **device):
        return self.gpsk_json("link", *radio(**device), "--packets", 12, *options)

    def test_a_file_arrives_over_two_channels_in_timed_bursts(self):
        log = self.folder / "tx.log"
        report = self.transfer(dict(log=log), [], dict(cfo=1500), ["--rx", "2"])
        bursts = radios.events(log, "burst", channels=2, timed=True, late=False)
        self.assertEqual(len(bursts), report["packets_ok"])

    def test_one_antenna_without_a_clock_reaches_an_rtl_sdr(self):
        sender, listener = dict(channels=1, no_time=1), dict(model="rtlsdr", cfo=-4000)
        self.transfer(sender, ["--tx", "1"], listener, ["--tx", "1", "--record", "kept"])
        self.assertTrue(self.gpsk_json("rx", "kept", "--out", "again")["complete"])

    def test_a_link_runs_on_any_channels_with_the_settings_given(self):
        log = self.folder / "log"
        report = self.link(
            *["--rx", 2, "--rx-channels", "3,1", "--rx-ports", "rx2,RX", "--rx-gain", 7],
            *["--tx-channels", "2,0", "--tx-ports", "Tx2,TX", "--sweep-gain", "0,3"],
            channels=4,
            log=log,
        )
        self.assertEqual((report["packets"], report["packets_ok"]), (24, 24))
        ports = {e["channel"]: e["value"] for e in radios.events(log, "antenna")}
        self.assertEqual(ports, {0: "TX", 1: "RX", 2: "TX2", 3: "RX2"})
        gains = {e["channel"]: e["value"] for e in radios.events(log, "gain")}
        self.assertEqual(gains, {0: 3, 1: 7, 2: 3, 3: 7})

    def test_an_overflow_costs_only_the_packet_that_it_hit_without_a_clock(self):
        # The fake's bursts are then the sweep's steps, and 1 ms of zeros opens each.
        sweep = ("--sweep-gain", "0,1", "--lead", 0.001)
        report = self.link(
            "--rx", 2, *sweep, overflow_burst=1, overflow_length=5000, no_time=1
        )
        self.assertEqual(report["packets_ok"], 23)
        self.assertEqual(report["radio_events"]["overflows"], 1)

    def test_late_bursts_and_underflows_are_reported(self):
        report = self.link(late=3, underflow=[4, 11])
        self.assertEqual(report["packets_ok"], 11)
        events = dict(overflows=0, underflows=2, late_bursts=1)
        self.assertEqual(report["radio_events"], events)

    def test_a_file_with_a_lost_or_broken_burst_is_not_a_success(self):
        (self.folder / "file").write_bytes(b"data")
        for mishap in ("late", "underflow"):
            with self.subTest(mishap):
                result = self.gpsk("tx", "file", *radio(**{mishap: 0}), status=1)
                self.assertRegex(result.stderr, f"1 {mishap}(.|\n)*send the file again")
                self.assertEqual(result.stdout, "")

    def test_a_stalled_transmitter_is_an_error(self):
        result = self.gpsk("link", *radio(tx_stall=20000), status=1)
        self.assertRegex(result.stderr, "stalled.*cable")

    def test_a_driver_that_hides_overflows_is_named(self):
        for model, hides in dict(pluto=True, rtlsdr=False).items():
            name = "soapy:" + radios.soapy(model=model)
            with open_radio(name, RadioSettings(frequency=915e6), 0, 1) as opened:
                self.assertEqual("not report overflows" in str(opened.notes), hides)

    def test_a_filter_is_rounded_up_and_never_narrowed_into_the_signal(self):
        name = "soapy:" + radios.soapy(model="pluto")
        cases = [(1.2e6, None, 3), (1e6, 4.5e6, 5), (15e6, None, 18)]
        for rate, bandwidth, megahertz in cases:
            settings = RadioSettings(frequency=915e6, rate=rate, bandwidth=bandwidth)
            with self.subTest(rate), open_radio(name, settings, 1, 1) as opened:
                self.assertEqual(str(opened.notes).count(f"bandwidth {megahertz} MHz"), 2)

    def test_a_clock_that_stands_still_is_not_a_success(self):
        (self.folder / "file").write_bytes(b"data")
        result = self.gpsk("tx", "file", *radio(stuck_clock=1), status=1)
        self.assertIn("clock stood still", result.stderr)

    def test_what_the_device_lacks_is_refused_with_a_remedy(self):
        tx, rx, rtl, pluto = (2, 0), (0, 1), dict(model="rtlsdr"), dict(model="pluto")
        for antennas, device, settings, message in [
            (tx, dict(channels=1), {}, "1 TX channel.*give --tx 1"),
            (tx, {}, dict(tx_channels=(0, 2)), "give --tx-channels from 0 to 1"),
            (tx, rtl, {}, "cannot transmit"),
            ((0, 2), rtl, {}, "1 RX channel.*give --rx 1"),
            (tx, dict(rates=[2e6, 4e6]), {}, "--rate is 1000000.* 2000000, 4000000"),
            (rx, dict(rates=[2e6, 4e6]), {}, "--rate is 1000000.* 2000000, 4000000"),
            (rx, rtl, dict(frequency=2.45e9), "--freq .* 24000000 to 1766000000"),
            (tx, {}, dict(tx_gain=500), "--tx-gain is 500.* 0 to"),
            (rx, {}, dict(rx_gain=500), "--rx-gain is 500.* 0 to"),
            (tx, {}, dict(tx_ports=("J9",)), "--tx-ports is J9.* TX, TX2"),
            (rx, {}, dict(rx_ports=("J9",)), "--rx-ports is J9.* RX, RX2"),
            (rx, {}, dict(clock_source="gpsdo"), "--clock-source .* internal, external"),
            (tx, {}, dict(bandwidth=1e6), "--bandwidth .*leave it out"),
            ((1, 0), pluto, dict(bandwidth=11e6), "--bandwidth .* at most 10000000"),
            (rx, pluto, dict(bandwidth=11e6), "--bandwidth .* at most 10000000"),
            (rx, {}, dict(lo_offset=1e6), "--lo-offset .* no digital tuner"),
            ((1, 0), pluto, dict(frequency=144e6), "--freq .* tuned to 2450000000"),
            (rx, pluto, dict(frequency=144e6), "--freq .* tuned to 2450000000"),
        ]:
            chosen = RadioSettings(**{"frequency": 915e6, **settings})
            with self.subTest(message), self.assertRaisesRegex(ValueError, message):
                open_radio("soapy:" + radios.soapy(**device), chosen, *antennas)

    def test_no_device_and_no_driver_have_their_own_remedies(self):
        (self.folder / "file").write_bytes(b"data")
        for command in (["tx", "file"], ["rx", "--out", "out"]):
            for device, phrase in [
                (dict(unplugged=1), "SoapySDRUtil --find"),
                (dict(driver="absent"), "driver absent is not installed"),
            ]:
                with self.subTest(command[0], **device):
                    self.assert_refused([*command, *radio(**device)], phrase, status=1)


if __name__ == "__main__":
    radios.main("soapy")
