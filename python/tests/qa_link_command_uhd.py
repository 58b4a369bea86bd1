# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk link through the real UHD, on the fake USRP."""

import radios
from command import CommandTest
from link_radios import TEST, LinkOnRadio


class UsrpLinkTest(LinkOnRadio, CommandTest):
    def radio(self, **options):
        return "uhd:" + radios.usrp(**options)

    def test_a_b210_sends_on_two_antennas_to_one(self):
        args = ("--code", "v2:8", "--rx", 1, "--packets", 10)
        self.assert_good(self.link(self.radio(model="b210"), *args), 10)

    def test_the_search_covers_two_crystals_unless_it_is_given(self):
        offset = 40e-6 * 2.45e9
        args = ("--radio", self.radio(cfo=offset), "--freq", "2.45G", "--lead", 0.2)
        args += ("--code", "v2:8", "--packets", 5, "--packet-size", 32)
        result = self.gpsk_json("link", *args, "--record", "a")
        self.assert_good(result, 5)
        measured = result["results"][0]["carrier_offset_hz"]
        self.assertAlmostEqual(measured, offset, delta=100)
        self.assert_good(self.gpsk_json("link", "--replay", "a.sigmf-meta"), 5)
        narrow = ("--replay", "a.sigmf-meta", "--max-cfo", 0.05)
        self.assertEqual(self.gpsk_json("link", *narrow, status=1)["packets_ok"], 0)

    def test_a_receiver_says_when_it_cannot_cover_two_crystals(self):
        args = ("--radio", self.radio(), "--freq", "5.8G", "--rate", "250k")
        args += ("--code", "o:4", "--role", "rx", "--wait", 0, "--packets", 1)
        self.assertIn("rate to 704k", self.gpsk("link", *args, status=1).stderr)

    def test_each_end_names_the_options_that_only_the_other_heeds(self):
        args = ("--radio", self.radio(), *TEST, "--code", "o:4", "--packets", 1)
        args += ("--rx", 2, "--rx-gain", 0, "--tx-ports", "TX/RX", "--role")
        sender = self.gpsk("link", *args, "tx")
        self.assertIn("--role tx has no use for --rx, --rx-gain\n", sender.stderr)
        listener = self.gpsk("link", *args, "rx", "--wait", 0, status=1)
        self.assertIn("--role rx has no use for --tx-ports, --lead\n", listener.stderr)

    def test_a_listener_at_twice_the_rate_and_off_centre_records_what_it_counts(self):
        air, test = self.folder / "air", ("--code", "v2:8", "--packets", 5)
        tuning = ("--freq", "915.03M", "--signal-rate", "125k", "--signal-offset", "-30k")
        tuning += ("--max-cfo", 0.05)
        listener = self.start(
            self.radio(air=air), *test, *tuning, "--role", "rx", "--record", "a"
        )
        self.await_listening(listener)
        self.link(self.radio(air=air), *test, "--role", "tx", "--sps", 4)
        for result in (self.outcome(listener), self.gpsk_json("link", "--replay", "a")):
            self.assert_good(result, 5)
            self.assertAlmostEqual(result["results"][0]["carrier_offset_hz"], 0, delta=50)

    def test_two_devices_join_into_four_channels(self):
        device = self.radio(addr0="127.0.0.2", addr1="127.0.0.3")
        args = ("--code", "v2:8@4", "--rx", 4, "--packets", 10)
        self.assert_good(self.link(device, *args), 10)


if __name__ == "__main__":
    radios.main("uhd")
