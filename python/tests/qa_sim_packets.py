# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet trials, in gpsk sim and in Python."""

import csv
import io
import math
import unittest

from command import CommandTest
from gnuradio import gpsk
from gnuradio.gpsk.plots.curves import draw_throughput
from gnuradio.gpsk.sim.packets import packet_error_rate, snr_for_packets
from gnuradio.gpsk.sim.resume import read_study

SHORT = ("--packet-size", 16, "--max-trials", 50)


def lost(spec, snr_db, packets=50, **link):
    code, link = gpsk.constellation(spec), gpsk.packet_link(**link)
    return packets - gpsk.simulate_packets(code, link, snr_db, packets).packets_ok


class Command(CommandTest):
    def test_options_reach_the_modem_in_its_units(self):
        options = (
            "--fec cc2/3 --sps 2 --max-rounds 3 --rx 2 --rate 4M --profile tdl-a "
            "--delay-spread 50n --tx-correlation 0.3 --rx-correlation 0.9 --seed 5 "
            "--phase-noise 200 --cfo 0.02 --ppm 10 --doppler 0.001"
        )
        document = self.gpsk_json("sim", "gray:6", "--snr", 7, *SHORT, *options.split())
        link = dict(sps=2, max_rounds=3, rx_antennas=2, sample_rate=4e6, doppler=0.001)
        link |= dict(delay_spread=0.1, phase_noise=1e-4, payload_bytes=16)
        link |= dict(tx_correlation=0.3, rx_correlation=0.9)
        link |= dict(carrier_offset=0.02, clock_ppm=10)
        for name, value in link.items():
            self.assertAlmostEqual(document["link"][name], value, msg=name)
        expected = lost("gray:6", 7, fec="cc2/3", profile="tdl-a", seed=5 << 32, **link)
        self.assertTrue(0 < expected < 50)
        self.assertEqual(document["results"][0]["errors"], expected)

    def test_each_code_has_its_own_fec_and_throughput(self):
        run = "sim", "gray:8/cc3/4", "gray:8", "--fec", "cc1/2", "--snr", 12, *SHORT
        shown = self.gpsk(*run, "--csv", "--resume", "r.json")
        self.assertRegex(shown.stderr, "packets .* PER .* bit/slot")
        self.assertNotIn("Warning", shown.stderr)
        rows = list(csv.DictReader(io.StringIO(shown.stdout)))
        drawn = draw_throughput(read_study(self.folder / "r.json")).axes[0].containers
        for row, bars, fec in zip(rows, drawn, ("cc3/4", "cc1/2"), strict=True):
            self.assertEqual((row["code"], row["fec"]), (f"gray:8/{fec}", fec))
            errors = lost("gray:8", 12, fec=fec, payload_bytes=16)
            sender = gpsk.packet_tx(gpsk.constellation("gray:8"), fec=fec)
            expected = 128 / (sender.burst_length(16) / 4) * (1 - errors / 50)
            self.assertEqual(int(row["errors"]), errors)
            self.assertAlmostEqual(float(row["throughput"]), expected)
            self.assertAlmostEqual(bars.lines[0].get_ydata()[0], expected)

    def test_what_does_not_apply_is_refused(self):
        for_packets = "--packet-size 9,--sps 2,--max-rounds 0,--cfo 0,--ppm 0"
        for_packets += ",--profile eva,--delay-spread 1u"
        for_codewords = "--coherent,--frame-len 0,--memory 0.5,--theory --json"
        cases = {f"o:4 {option}": "is for packets" for option in for_packets.split(",")}
        cases |= {f"o:4/cc {o}": "is for codewords" for o in for_codewords.split(",")}
        cases |= {
            "qam:16 --fec cc": "codewords only",
            "o:4/cc o:8": "o:8 has no FEC",
            "o:4/cc --fec none": "applies to no code",
            "o:4/cc7/8": "cc3/4",
            "o:4/cc --profile tdl-a": "delay",
            "o:4/cc --delay-spread 100u": "(in slots) is 25",
            "o:4/cc --k-factor -1": "k_factor",
        }
        for line, phrase in cases.items():
            with self.subTest(line):
                self.assert_refused(["sim", *line.split(), "--snr", 0], phrase)


class Python(unittest.TestCase):
    CODE = gpsk.constellation("o:4")

    def test_a_point_is_whole_chunks_of_the_released_seeds(self):
        point = packet_error_rate(self.CODE, 6, max_packets=60, seed=3, payload_bytes=16)
        chunks = (lost("o:4", 6, seed=3 << 32 | k, payload_bytes=16) for k in (0, 1))
        self.assertEqual((point.trials, point.errors), (100, sum(chunks)))

    def test_the_search_interpolates_between_steps_from_its_start(self):
        found = snr_for_packets(self.CODE, 0.2, 0.1, 0.7, errors=30, payload_bytes=16)
        # A step whose rate is exactly the target is the upper end of the bracket.
        low = 0.1 + 0.7 * ((found - 0.1 - 1e-9) // 0.7)
        options = dict(errors=30, max_packets=150, payload_bytes=16)
        first, second = (
            packet_error_rate(self.CODE, snr, **options) for snr in (low, low + 0.7)
        )
        self.assertTrue(first.bler > 0.2 >= second.bler)
        share = math.log(first.bler / 0.2) / math.log(first.bler / second.bler)
        self.assertAlmostEqual(found, low + 0.7 * share)


if __name__ == "__main__":
    unittest.main()
