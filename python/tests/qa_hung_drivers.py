# SPDX-License-Identifier: GPL-3.0-or-later
"""A driver that never returns from a call cannot hang a command."""

import json
import signal
import subprocess
import unittest

import radios
from command import CommandTest
from gnuradio import gpsk
from support import HANG_SECONDS

SETUP = ("--code", "v2:8", "--freq", "915M", "--rate", "250k", "--json")
SEND = ("tx", "file", "--lead", "0.01")
LISTEN = ("rx", "--out", "out", "--seconds", "0.1")
LINK = ("link", "--packets", "5", "--packet-size", "32", "--rx", "2", "--lead", "0.1")
FAKES = {"uhd": radios.usrp, "soapy": radios.soapy}


@unittest.skipUnless(gpsk.soapy_sink.available(), "built without SoapySDR")
class HungDrivers(CommandTest):
    def start(self, kind, command, event):
        """A command whose driver will hang at this event, and the driver's log."""
        log = self.folder / f"{kind}-{command[0]}-{event}"
        name = f"{kind}:{FAKES[kind](log=log, hang=event)}"
        process = subprocess.Popen(
            ["gpsk", *command, *SETUP, "--radio", name],
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process, log

    def test_it_ends_by_itself_or_soon_after_a_signal(self):
        """They all wait at once. Unasked, opening would get longer than the test does."""
        (self.folder / "file").write_bytes(b"data")
        cases = [
            ("uhd", SEND, "burst", None),
            ("uhd", LISTEN, "rx_stop", None),
            ("soapy", SEND, "burst", None),
            ("uhd", SEND, "close", None),
            ("soapy", LINK, "rx_stop", None),
            ("soapy", LISTEN, "rx_start", signal.SIGTERM),
            ("soapy", LINK, "open", signal.SIGINT),
            ("uhd", SEND, "open", signal.SIGTERM),
        ]
        runs = [self.start(*case[:3]) for case in cases]
        for (*_, event, number), (process, log) in zip(cases, runs):
            if number:
                radios.wait_until(lambda: radios.events(log, event))
                process.send_signal(number)
        for case, (process, _) in zip(cases, runs):
            with self.subTest(case):
                out, errors = process.communicate(timeout=HANG_SECONDS / 2)
                self.assertEqual(process.returncode, 1, errors)
                self.assertRegex(errors, "gpsk: .*the driver hung.*cable")
                self.assertNotIn("Traceback", errors)
                if case[1:3] == (LINK, "rx_stop"):  # what was measured is kept
                    self.assertEqual(json.loads(out)["packets_ok"], 5)


if __name__ == "__main__":
    radios.main("uhd", "soapy")
