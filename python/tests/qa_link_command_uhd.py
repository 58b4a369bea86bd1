# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk link through the real UHD, on the fake USRP."""

import radios
from command import CommandTest
from link_radios import LinkOnRadio


class UsrpLinkTest(LinkOnRadio, CommandTest):
    def radio(self, **options):
        return "uhd:" + radios.usrp(**options)

    def test_a_b210_sends_on_two_antennas_to_one(self):
        args = ("--code", "v2:8", "--rx", 1, "--packets", 10)
        self.assert_good(self.link(self.radio(model="b210"), *args), 10)

    def test_two_devices_join_into_four_channels(self):
        device = self.radio(addr0="127.0.0.2", addr1="127.0.0.3")
        args = ("--code", "v2:8@4", "--rx", 4, "--packets", 10)
        self.assert_good(self.link(device, *args), 10)


if __name__ == "__main__":
    radios.main("uhd")
