# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands on captures as people make them, and on what other programs play."""

import json
import random
import unittest

import numpy as np
from command import CommandTest
from gnuradio.gpsk.recordings import create_recording, open_recording
from scipy.io import wavfile
from scipy.signal import resample_poly

DATA = random.Random(3).randbytes(2500)


class Captures(CommandTest):
    def setUp(self):
        super().setUp()
        (self.folder / "data").write_bytes(DATA)

    def send(self, out, *args):
        return self.gpsk_json("tx", "data", "--code", "v2:8", "--out", out, *args)

    def load(self, name, antennas):
        return np.fromfile(self.folder / name, np.complex64).reshape(-1, antennas).T

    def as_rtl_sdr(self, rows, name):
        """From 1 MS/s to 2.4, 400 kHz below the centre, in noise and beside DC."""
        x = resample_poly(rows.sum(axis=0), 12, 5)
        x = x * np.exp(-2j * np.pi * np.arange(len(x)) / 6) / np.abs(x).max() / 2 + 0.2
        values = x.view(float) + np.random.default_rng(1).normal(0, 0.01, 2 * len(x))
        (values * 128 + 128).round().astype("u1").tofile(self.folder / name)

    def receive(self, *args, **options):
        result = self.gpsk("rx", *args, "--out", "copy", "--json", **options)
        self.assertEqual((self.folder / "copy").read_bytes(), DATA)
        (self.folder / "copy").unlink()
        return json.loads(result.stdout), result.stderr

    def test_another_rate_and_centre_with_swapped_iq_through_a_pipe(self):
        for waveform in ("single-carrier", "ofdm"):
            self.send("sent", "--waveform", waveform)
            self.as_rtl_sdr(self.load("sent.sigmf-data", 2).conj(), "x")
            options = ["--format", "cu8", "--waveform", waveform, "--rate", "2.4M"]
            options += ["--signal-rate", "1M", "--signal-offset", "-400k"]
            report, errors = self.receive(
                "-", *options, input=(self.folder / "x").read_bytes(), text=False
            )
            self.assertEqual((report["rate"], report["swapped_iq"]), (2.4e6, True))
            self.assertAlmostEqual(report["carrier_offset"], 0, delta=1e-4)
            self.assertEqual(len(errors.splitlines()), 1)
            self.assertIn(b"I and Q are swapped", errors)

    def test_an_rtl_sdr_may_be_100_ppm_off(self):
        self.send("x.cf32", "--tx", 1)
        [x] = self.load("x.cf32", 1)
        x = 0.5 * x * np.exp(2j * np.pi * 100 * 915e-6 * np.arange(len(x)))
        (x.view(float) * 128 + 128).round().astype("u1").tofile(self.folder / "y.cu8")
        gqrx = "gqrx_20240101_120000_915000000_1000000_fc.raw"
        x.astype(np.complex64).tofile(self.folder / gqrx)
        stored = {"receiver_ppm": 100}
        with create_recording(str(self.folder / "own"), 1, 1e6, stored, 915e6) as writer:
            writer.write(x)
        for name in ("y.cu8", gqrx, "own"):
            offset = self.receive(name)[0]["carrier_offset"]
            self.assertAlmostEqual(offset, 4 * 0.0915, delta=1e-3)

    def test_link_replays_a_capture_at_another_rate_and_centre(self):
        test = ["link", "--code", "v2:8", "--packets", 5]
        self.gpsk(*test, "--radio", "sim:snr=30", "--record", "heard")
        self.as_rtl_sdr(self.load("heard.sigmf-data", 1).conj(), "x.cu8")
        tuning = ["--rate", "2.4M", "--signal-rate", "1M", "--signal-offset", "-400k"]
        result = self.gpsk(*test, "--replay", "x.cu8", *tuning, "--json", "--wait", 1)
        self.assertIn("--wait has no effect", result.stderr)
        self.assertEqual(json.loads(result.stdout)["results"][0]["packets_ok"], 5)
        self.assertIn("I and Q are swapped", result.stderr)
        self.assert_refused([*test, "--radio", "sim", *tuning], "--replay")
        self.assert_refused([*test, "--replay", "x.cu8", "--rx-gain", 3], "--rx-gain")

    def test_no_option_is_silently_ignored(self):
        self.send("sent", "--freq", "915M")
        report, errors = self.receive("sent", "--rate", "2M", "--freq", "915.1M")
        self.assertEqual((report["rate"], report["frequency"]), (2e6, 915.1e6))
        self.assertIn("--signal-rate", errors)
        self.assertIn("--signal-offset 100000", errors)
        self.assertIn("--rate does not resample", self.receive("sent", "--rate", "1M")[1])
        channel = self.gpsk("channel", "sent", "heard", "--snr", 9, "--rate", "2M")
        self.assertIn("does not resample", channel.stderr)
        (self.folder / "x.cu8").write_bytes(bytes(8))
        for args, phrase in [
            (["x.cu8", "--signal-rate", "1M"], "give --rate"),
            (["sent", "--signal-offset", "915M"], "outside the capture"),
            (["sent", "--signal-rate", "1"], "write 1M"),
            (["sent", "--sps", "9.6"], "--signal-rate"),
        ]:
            self.assert_refused(["rx", *args, "--out", "copy"], phrase)

    def test_link_names_the_options_that_a_simulated_radio_has_no_use_for(self):
        test = ["link", "--code", "v2:8", "--packets", 2, "--radio"]
        more = ["--rx-gain", 0, "--tx-ports", "TX/RX", "--lo-offset", "1M", "--rx", 2]
        self.assertIn(
            "--radio sim has no use for --rx-gain, --tx-ports, --lo-offset\n",
            self.gpsk(*test, "sim", *more).stderr,
        )

    def test_tx_writes_a_playable_file_for_each_antenna_and_wav(self):
        self.send("sent")
        sent = self.load("sent.sigmf-data", 2)
        self.assertEqual(self.send("x.cs8")["files"], ["x.0.cs8", "x.1.cs8"])
        self.send("y.dat", "--format", "ci16")
        self.send("b.sc16q11")
        blade = np.fromfile(self.folder / "b.sc16q11", "<i2").reshape(-1, 4)
        with open_recording(str(self.folder / "b.sc16q11"), channels=2) as recording:
            read = np.hstack([samples for samples, _ in recording.chunks()])
        np.testing.assert_allclose(read, sent, atol=1 / 2048)
        wav = ["--out", "z.wav", "--rate", "2M", "--freq", "433M"]
        self.assertIn("--tx 1", self.gpsk("tx", "data", "--code", "v2:8", *wav).stderr)
        with self.assertWarns(wavfile.WavFileWarning):  # of the frequency's chunk
            rate, channels = wavfile.read(self.folder / "z.wav")
        self.assertEqual(rate, 2e6)
        for n, row in enumerate(sent):
            for values, scale in [
                (np.fromfile(self.folder / f"x.{n}.cs8", "i1"), 128),
                (np.fromfile(self.folder / f"y.{n}.dat", "<i2"), 32768),
                (blade[:, 2 * n:2 * n + 2].ravel(), 2048),
                (channels[:, 2 * n:2 * n + 2].ravel(), 32768),
            ]:
                expected = row.copy().view(np.float32) * scale
                np.testing.assert_allclose(values, expected, atol=0.501)
        self.assertEqual(self.receive("z.wav")[0]["frequency"], 433e6)
        self.gpsk("channel", "x.0.cs8", "x.1.cs8", "heard", "--snr", 30, "--rx", 2)
        self.receive("heard")
        self.assertEqual(len(self.receive("x.0.cs8", "x.1.cs8")[0]["snr_db"]), 2)
        send = ["tx", "data", "--code", "v2:8", "--out"]
        self.assert_refused([*send, "a.wav", "--format", "ci8"], "no name for")
        self.assert_refused([*send, "-", "--format", "ci8"], "--tx 1")

    def test_a_wrong_format_is_blamed_and_not_the_snr(self):
        self.send("x.bin", "--format", "ci8", "--tx", 1)
        self.as_rtl_sdr(np.fromfile(self.folder / "x.bin", "i1")[None] + 0j, "y.bin")
        result = self.gpsk("rx", "y.bin", "--format", "ci8", "--out", "copy", status=1)
        self.assertIn("cannot be ci8; they look like cu8", result.stderr)
        for power in ([], ["--signal-power", 1]):
            channel = ["channel", "y.bin", "out", "--snr", 20, "--format", "cf32", *power]
            self.assert_refused(channel, "cannot be cf32", "try --format cu8")


if __name__ == "__main__":
    unittest.main()
