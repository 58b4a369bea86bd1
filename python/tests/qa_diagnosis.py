# SPDX-License-Identifier: GPL-3.0-or-later
"""When nothing arrives, gpsk rx and gpsk link name the same cause, and the right one."""

import unittest

import numpy as np
from gnuradio import gpsk
from gnuradio.gpsk.cli.common.diagnosis import (
    Remedies,
    blame_echoes,
    side_causes,
    why_nothing_arrived,
)
from gnuradio.gpsk.waveform import Waveform

from command import CommandTest
from packets import payloads_of, through_channel, transmit

NAMES = Remedies(*Remedies._fields)  # each remedy is its cause's name


class Ranking(unittest.TestCase):
    def test_the_furthest_stage_that_is_proved_is_named(self):
        """Each cause is named, however many more there are of those after it."""
        causes = "stray_packets crc_failures code_mismatches interruptions"
        causes += " header_failures"
        for code in "o:4", None:
            counts = {cause: 10**rank for rank, cause in enumerate(causes.split())}
            for cause in causes.split():
                text = why_nothing_arrived(counts, code, Waveform(), "a sender", NAMES)
                self.assertRegex(text, rf"\b{counts[cause]} .*\({cause}\)$")
                self.assertNotIn("None", text)
                counts[cause] = 0
            text = why_nothing_arrived(counts, code, Waveform(), "a sender", NAMES)
            self.assertRegex(text, r"^nothing was heard.* at 4 samples .*\(silence\)$")

    def test_a_few_echoes_among_many_failures_are_not_the_cause(self):
        counts = {"crc_failures": 100, "echo_failures": 3}
        text = why_nothing_arrived(counts, None, Waveform(), "a sender", NAMES)
        self.assertIn("SNR is too low", text)
        self.assertIsNone(blame_echoes(counts, Waveform()))

    def test_the_cpu_is_named_only_when_it_cost_packets(self):
        counts = {"crc_failures": 100, "overloads": 0}
        self.assertEqual(side_causes(counts, Waveform()), [])
        counts["overloads"] = 7
        text = why_nothing_arrived(counts, None, Waveform(), "a sender", NAMES)
        for line in text, *side_causes(counts, Waveform()):
            self.assertIn("the CPU fell behind, so 7 packet(s)", line)
        self.assertEqual(len(side_causes(counts, Waveform())), 1)

    def test_the_prefix_that_is_suggested_is_longer(self):
        counts = {"crc_failures": 1, "echo_failures": 1}
        for name, remedy in [
            ("ofdm:32:1", "ofdm:64,"),
            ("ofdm", "ofdm:256,"),
            ("ofdm:1024", "ofdm:2048,"),
            ("ofdm:1024:512", "(send at a lower --rate)"),
        ]:
            self.assertIn(remedy, blame_echoes(counts, Waveform(name)))


class Echoes(CommandTest):
    def link(self, waveform, channel, status):
        test = "--code", "gray:12", "--fec", "cc5/6", "--rx", 2, "--packets", 20
        radio = "--rate", "20M", "--radio", f"sim:{channel}"
        command = "link", *test, "--waveform", waveform, *radio
        return self.gpsk(*command, status=status).stderr

    def test_echoes_are_told_from_a_weak_signal_on_either_waveform(self):
        for waveform, remedy in ("single-carrier", "ofdm,"), ("ofdm", "ofdm:256"):
            with self.subTest(waveform):
                text = self.link(waveform, "snr=35,profile=etu", 1)
                self.assertRegex(text, f"no packet was good: echoes .*{remedy}")
                self.assertIn("SNR is too low", self.link(waveform, "snr=8,k=inf", 1))

    def test_they_are_named_when_only_some_packets_arrive(self):
        text = self.link("single-carrier", "snr=35,profile=tdla30,doppler=1e3", 0)
        self.assertRegex(text, "echoes .* --waveform ofdm")
        (self.folder / "file").write_bytes(bytes(4000))
        mode = "--code", "gray:12", "--fec", "cc5/6", "--packet-size", 200
        self.gpsk("tx", "file", *mode, "--rate", "20M", "--out", "a")
        channel = "--rx", 2, "--snr", 35, "--profile", "tdla30", "--doppler", 5e-5
        self.gpsk("channel", "a", "b", *channel)
        got = self.gpsk_json("rx", "b", "--out", "got", status=1)
        self.assertRegex(got["problem"], "^incomplete.*; echoes .* --waveform ofdm")


class Commands(CommandTest):
    RAW = "--format", "cf32", "--channels", 1

    def setUp(self):
        super().setUp()
        sender = gpsk.packet_tx(gpsk.constellation("v2:8"))
        sent = transmit(sender, payloads_of(256)).streams()
        (self.burst,) = through_channel(sent, rx_antennas=1)

    def record(self, *parts):
        np.concatenate(parts).tofile(self.folder / "heard.cf32")

    def rx(self, *options):
        command = "rx", "heard.cf32", *self.RAW, *options, "--out", "file"
        return self.gpsk_json(*command, status=1)

    def link(self, *codes):
        command = "link", "--replay", "heard.cf32", *self.RAW, "--code", *codes
        result = self.gpsk_json(*command, status=1)
        return result | result["counters"]

    def test_a_wrong_code_is_not_blamed_on_a_header_that_was_cut(self):
        cut = self.burst.copy()
        cut[4 * 280] = np.nan  # the header is symbols 128 to 301
        self.record(self.burst, cut)
        result = self.rx("--code", "o:4")
        self.assertEqual((result["code_mismatches"], result["interruptions"]), (1, 1))
        self.assertIn("another code than o:4", result["problem"])

    def test_a_cut_packet_is_not_blamed_on_the_code(self):
        self.record(self.burst[:len(self.burst) * 3 // 4])
        for result in self.rx(), self.link("o:4", "v2:8"):
            self.assertEqual((result["code_mismatches"], result["interruptions"]), (0, 1))
            self.assertIn("1 were cut short", result["problem"])

    def test_good_packets_of_another_sender_are_named(self):
        self.record(self.burst)
        self.assertIn("not from gpsk tx", self.rx()["problem"])
        self.assertIn("not from this test", self.link("v2:8")["problem"])
        self.assertRegex(self.link("o:4")["problem"], "not from this test.*same --code")


if __name__ == "__main__":
    unittest.main()
