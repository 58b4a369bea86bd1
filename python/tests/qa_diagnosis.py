# SPDX-License-Identifier: GPL-3.0-or-later
"""When nothing arrives, gpsk rx and gpsk link name the same cause, and the right one."""

import unittest

import numpy as np
from gnuradio import gpsk
from gnuradio.gpsk.cli.common.diagnosis import Remedies, why_nothing_arrived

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
                text = why_nothing_arrived(counts, code, 4, "a sender", NAMES)
                self.assertRegex(text, rf"\b{counts[cause]} .*\({cause}\)$")
                self.assertNotIn("None", text)
                counts[cause] = 0
            text = why_nothing_arrived(counts, code, 4, "a sender", NAMES)
            self.assertRegex(text, r"^nothing was heard.* at 4 samples .*\(silence\)$")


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
