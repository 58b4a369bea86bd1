# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands with --waveform ofdm."""

import json
import math
import random
import unittest

import numpy as np
from command import CommandTest

DATA = random.Random(1).randbytes(2500)
MODE = "--code", "gray:8", "--fec", "cc3/4"
SIM = "sim", "gray:8/cc3/4", "--rx", 2, "--max-trials", 10


def burst_samples(payload_bytes, size=64):
    """docs/ofdm.md, for MODE: a header of 86 codewords, and 6 payload bits in each."""
    chains = 13 * size // 16
    payload = math.ceil((8 * (payload_bytes + 4) + 6) / 6)
    steps = math.ceil(86 / chains) + math.ceil(payload / chains)
    return (8 + 2 * (2 + steps) + 1) * size * 5 // 4


class Transfer(CommandTest):
    def send(self, *options):
        (self.folder / "file").write_bytes(DATA)
        return self.gpsk_json("tx", "file", *MODE, "--out", "sent", *options)

    def test_a_file_crosses_a_building_at_20_ms_per_second_through_pipes(self):
        data = DATA
        for command in [
            "tx - --code gray:8 --fec cc3/4 --waveform ofdm --rate 20M --out -",
            "channel - - --rx 2 --snr 25 --profile tdlb100 --cfo 0.02 --ppm 40",
            "rx - --out - --json",
        ]:
            result = self.gpsk(*command.split(), input=data, text=False)
            data = result.stdout
        self.assertEqual(data, DATA)
        got = json.loads(result.stderr)
        self.assertEqual((got["waveform"], got["sps"]), ("ofdm", None))
        self.assertAlmostEqual(got["carrier_offset"], 0.02, delta=1e-3)
        self.assertAlmostEqual(got["delay_spread"], 100e-9 * 20e6, delta=1)

    def test_the_levels_are_those_of_the_samples(self):
        sent = self.send("--waveform", "ofdm:128:32", "--packet-size", 250)
        self.assertEqual(sent["waveform"], "ofdm:128")
        samples = np.fromfile(self.folder / "sent.sigmf-data", "<c8")
        powers = abs(samples[samples != 0]) ** 2
        measured = 10 * np.log10(powers.max() / powers.mean())
        self.assertAlmostEqual(sent["peak_to_mean_db"], measured, delta=0.5)
        heard = self.gpsk_json("channel", "sent", "b", "--snr", 20, "--fading", "fixed")
        # The power is on 104 of the 128 subcarriers, and the noise on all.
        snr = heard["signal_power"] / 104 / (heard["noise_power"] / 128)
        self.assertAlmostEqual(snr, 100)
        got = self.gpsk_json("rx", "b", "--out", "got")
        self.assertAlmostEqual(got["snr_db"][0], 20, delta=0.5)
        self.assert_refused(["rx", "b", "--out", "x", "--sps", 4], "--sps", "ofdm:128")

    def test_only_ofdm_is_named_in_a_recording(self):
        self.send()
        path = self.folder / "sent.sigmf-meta"
        stored = json.loads(path.read_text())
        self.assertNotIn("gpsk:waveform", stored["global"])
        stored["global"]["gpsk:waveform"] = "ofdm:65"
        path.write_text(json.dumps(stored))
        self.assert_refused(["rx", "sent", "--out", "x"], "recording's", "--waveform")

    def test_what_does_not_apply_is_refused(self):
        ofdm = "--waveform", "ofdm"
        for command in ("tx", "-", *MODE, "--out", "a"), SIM:
            self.assert_refused([*command, *ofdm, "--sps", 4], "--sps", "single carrier")
        self.assert_refused(["link", *MODE, "--radio", "sim", *ofdm, "--sps", 4], "--sps")
        self.assert_refused(["sim", "o:4", "--snr", 0, *ofdm], "--waveform", "packets")
        self.assert_refused([*SIM, "--waveform", "fm"], "--waveform", "ofdm:N:PREFIX")


class Link(CommandTest):
    def test_the_simulated_radio_is_measured_and_replayed(self):
        # A fifth of the power comes 200 ns late: an rms spread of 200 sqrt(0.2 x 0.8).
        response = np.sqrt([0.8, 0, 0, 0, 0.2])
        np.save(self.folder / "taps.npy", np.ones((2, 2, 1)) * response)
        radio = "--radio", "sim:snr=20,cfo=3e5,taps=taps.npy", "--rate", "20M"
        test = *MODE, "--waveform", "ofdm", "--rx", 2, "--packets", 20
        live = self.gpsk_json("link", *test, *radio, "--record", "a")
        for result in live, self.gpsk_json("link", "--replay", "a"):
            (row,) = result["results"]
            self.assertEqual((result["plan"]["waveform"], row["per"]), ("ofdm", 0))
            self.assertAlmostEqual(row["snr_db"][0], 20, delta=0.5)
            self.assertAlmostEqual(row["carrier_offset_hz"], 3e5, delta=1e3)
            self.assertAlmostEqual(row["delay_spread_ns"], 80, delta=8)
            expected = 2048 * 20e6 / burst_samples(256)
            self.assertAlmostEqual(row["throughput_bps"] / expected, 1, delta=1e-3)


class Simulation(CommandTest):
    def test_a_run_keeps_its_waveform_and_counts_its_whole_burst(self):
        link = "--waveform", "ofdm", "--rate", "20M", "--profile", "tdl-b"
        self.gpsk(*SIM, *link, "--delay-spread", "100n", "--snr", 30, "--resume", "a")
        result = self.gpsk_json("sim", "--resume", "a", "--snr", 0)
        self.assertEqual([point["errors"] for point in result["results"]], [10, 0])
        self.assertEqual(result["link"]["waveform"], "ofdm")
        self.assertAlmostEqual(result["link"]["delay_spread"], 2)
        slots = burst_samples(256) * 52 / 64
        self.assertAlmostEqual(result["codes"][0]["rate"], 2048 / slots)
        other = "sim", "--resume", "a", "--waveform", "single-carrier"
        self.assert_refused(other, "run with waveform ofdm")

    def test_a_single_carrier_file_names_no_waveform(self):
        self.assertNotIn("waveform", self.gpsk_json(*SIM, "--snr", 30)["link"])


if __name__ == "__main__":
    unittest.main()
