# SPDX-License-Identifier: GPL-3.0-or-later
"""Options are taken in any letter case, and with their units."""

import unittest

from gnuradio.gpsk.cli import make_parser
from gnuradio.gpsk.cli.sim.entries import split_fec
from gnuradio.gpsk.radios.sim import _read_arguments

PARSER = make_parser()
TX = "tx File --code gray:8 --out Sent"
CHANNEL = "channel In Out --snr 0"
LINK = "link --radio sim"


def parsed(command, option, text):
    return PARSER.parse_args([*command.split(), option, text])


class TypedOptions(unittest.TestCase):
    def test_each_spelling_means_the_plain_one(self):
        for command, option, plain, spellings in [
            (TX, "--fec", "cc3/4", ["CC3/4", "3/4"]),
            (TX, "--fec", "none", ["None"]),
            (TX, "--waveform", "ofdm:256", ["OFDM:256"]),
            (TX, "--freq", "915e6", ["915mhz", "915M", "915m", "915 MHZ", "915000K"]),
            (TX, "--freq", "2010000000", ["2.01 GHz", "2.01g"]),
            (TX, "--rate", "2e6", ["2MS/s", "2Msps", "2 MSa/s", "2E6", "2e3k"]),
            (TX, "--lo-offset", "-250000", ["-250k", "\N{MINUS SIGN}250kHz"]),
            (TX, "--tx-gain", "-3", ["-3dB", "-3 DB"]),
            (TX, "--lead", "0.05", ["50ms", "50MS", "0.05s"]),
            (TX, "--packet-size", "1024", ["1024B", "1KiB", "1024 bytes"]),
            (CHANNEL, "--snr", "10", ["10dB"]),
            (CHANNEL, "--snr", "inf", ["Inf"]),
            (CHANNEL, "--fading", "rician", ["Rician"]),
            (CHANNEL, "--k-factor", "100", ["20dB"]),
            (CHANNEL, "--cfo", "-0.03", ["-3%"]),
            (CHANNEL, "--ppm", "40", ["40ppm", "40 PPM"]),
            (CHANNEL, "--multipath", "1.5:-10", ["1.5:-10dB"]),
            (CHANNEL, "--delay-spread", "1e-7", ["100NS", "0.1us", "0.1\u00b5s"]),
            ("sim", "--snr", "0,2,4", ["0:2:4dB", "0 dB, 2 dB 4  dB"]),
            ("sim", "--max-trials", "1e6", ["1M"]),
            ("sim", "--target", "0.01", ["1%"]),
            (LINK, "--role", "rx", ["RX"]),
            (LINK, "--wait", "120", ["2min", "120s"]),
        ]:
            for text in spellings:
                with self.subTest(option=option, text=text):
                    expected = parsed(command, option, plain)
                    self.assertEqual(parsed(command, option, text), expected)

    def test_another_unit_is_refused_with_the_right_one(self):
        for command, option, texts, phrase in [
            (TX, "--freq", ["G", "1.2.3M", "nan", "inf", "", "9dB"], "a frequency"),
            (TX, "--tx-gain", ["10dBm", "1k"], "of dB"),
            (TX, "--fec", ["7/8"], "cc3/4"),
            (CHANNEL, "--cfo", ["2kHz"], "share of the rate"),
            (LINK, "--wait", ["5m"], "5min"),
        ]:
            for text in texts:
                with self.subTest(text), self.assertRaisesRegex(ValueError, phrase):
                    parsed(command, option, text)

    def test_commands_and_flags_ignore_case_and_names_of_files_do_not(self):
        args = PARSER.parse_args("CHANNEL --SNR=7 --Taps A.npy -- RX --SEED".split())
        found = args.snr, args.taps, args.input, args.output
        self.assertEqual(found, (7, "A.npy", ["RX"], "--SEED"))

    def test_a_simulation_names_its_fec_in_the_same_ways(self):
        for spec in ("GRAY:8/CC3/4", "GRAY:8/3/4"):
            self.assertEqual(split_fec(spec), ("GRAY:8", "cc3/4"))
        self.assertEqual(split_fec("qam:4/8"), ("qam:4/8", None))

    def test_the_simulated_radio_takes_units(self):
        typed, _ = _read_arguments("CFO=2k,snr=15dB,delay-spread=30ns,K=10dB")
        plain, _ = _read_arguments("cfo=2000,snr=15,delay_spread=30e-9,k=10")
        self.assertEqual(typed, plain)


if __name__ == "__main__":
    unittest.main()
