# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk link through the real SoapySDR, on the loopback driver."""

import unittest

import radios
from command import CommandTest
from gnuradio import gpsk
from link_radios import TEST, LinkOnRadio


@unittest.skipUnless(gpsk.soapy_sink.available(), "built without SoapySDR")
class SoapyLinkTest(LinkOnRadio, CommandTest):
    def radio(self, **options):
        return "soapy:" + radios.soapy(**options)

    def test_one_antenna_reaches_an_rtl_sdr(self):
        args = ("--code", "v2:8", "--tx", 1, "--packets", 10)
        result = self.two_ends({"channels": 1}, {"model": "rtlsdr"}, 1, *args)
        self.assert_good(result, 10)

    def test_a_receiver_alone_gives_up_and_writes_no_results(self):
        args = ("--code", "v2:8", "--packets", 1, "--role", "rx", "--wait", 0.1)
        result = self.gpsk(
            "link", "--radio", self.radio(), *TEST, *args, "--csv", "a.csv", status=1
        )
        self.assertIn("nothing was heard", result.stderr)
        self.assertEqual(self.files(), [])


if __name__ == "__main__":
    radios.main("soapy")
