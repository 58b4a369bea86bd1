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

    def test_qam_pays_for_its_pilots_and_resumes(self):
        run = "sim", "qam:16/cc3/4", "qam:16/8", "--fec", "1/2", "--packet-size", 16
        shown = self.gpsk(*run, "--snr", 9, "--max-trials", 50, "--resume", "r.json")
        self.assertIn("qam:16/cc3/4, 2.286 bits per slot, told the channel", shown.stdout)
        self.assertNotIn("carrier", shown.stdout)
        resumed = self.gpsk_json("sim", "--resume", "r.json", "--max-trials", 100)
        # 20 bytes and the tail are 166 bits: 28 codewords, or 42 and 6 pilot blocks.
        cases = ("cc3/4", 0, 28), ("cc1/2", 8, 48)
        results = resumed["results"]
        for result, (fec, interval, blocks) in zip(results, cases, strict=True):
            link = dict(fec=fec, pilot_interval=interval, payload_bytes=16)
            point = packet_error_rate("qam:16", 9, errors=200, max_packets=100, **link)
            self.assertEqual((result["trials"], result["errors"]), (100, point.errors))
            self.assertAlmostEqual(result["rate"], 128 / (2 * blocks))

    def test_a_target_shows_the_capacity_of_qam(self):
        # 2 bytes take 54 slots, and so low a rate needs Shannon's SNR, 2^rate - 1.
        run = "qam:4/cc1/2 --packet-size 2 --k-factor 100dB --target 0.1 --errors 5"
        shown = self.gpsk("sim", *run.split()).stdout
        found = float(shown.split("capacity at")[1].split()[0])
        self.assertAlmostEqual(found, 10 * math.log10(2 ** (16 / 54) - 1), delta=0.03)

    def test_what_does_not_apply_is_refused(self):
        for_packets = "--packet-size 9,--sps 2,--max-rounds 0,--cfo 0,--ppm 0"
        for_packets += ",--profile eva,--delay-spread 1u"
        for_codewords = "--coherent,--frame-len 0,--memory 0.5,--theory --json"
        cases = {f"o:4 {option}": "is for packets" for option in for_packets.split(",")}
        cases |= {f"o:4/cc {o}": "is for codewords" for o in for_codewords.split(",")}
        cases |= {
            "cayley --fec cc": "codewords only",
            "qam:16/cc --waveform ofdm": "cannot have OFDM",
            "qam:16/cc --profile eva": "cannot have a profile",
            "qam:16/cc --delay-spread 1u": "cannot have a delay spread",
            "qam:16/cc o:4/cc --cfo 0.01": "cannot have a carrier offset",
            "qam:16/cc --ppm 50": "--ppm is for the modem",
            "qam:16/cc --max-rounds 2": "--max-rounds is for the modem",
            "qam:16/2000/cc": "pilot_interval",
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
