# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk tx, channel and rx, as a user runs them."""

import json
import os
import random
import subprocess
import unittest
from pathlib import Path

import numpy as np
from command import CommandTest

DATA = random.Random(1).randbytes(2500)
STORED = Path(__file__).resolve().parent / "data" / "transfer_format_1.sigmf-meta"
CODE = ["--code", "v2:8"]


class Transfer(CommandTest):
    def send(self, *options, data=DATA):
        (self.folder / "file").write_bytes(data)
        return self.gpsk_json("tx", "file", *CODE, "--out", "sent.sigmf-meta", *options)

    def read(self, name="got"):
        return (self.folder / name).read_bytes()

    def silence(self, *shares):
        """Blank 6,000 samples around each of these shares of the recording."""
        samples = np.memmap(self.folder / "sent.sigmf-data", np.complex64).reshape(-1, 2)
        for share in shares:
            samples[int(share * len(samples)) - 3000:][:6000] = 0
        samples.flush()

    def test_a_file_survives_every_impairment_and_needs_no_flags(self):
        sent = self.send("--packet-size", 250, "--sps", 2)
        faults = "--cfo -0.04 --ppm 50 --delay 7.3 --multipath 0.5:-20 --dc 0 --tone 0"
        link = "--rx 3 --snr 25 --doppler 1e-5 --k-factor 2"
        self.gpsk("channel", "sent.sigmf-meta", "heard", *f"{link} {faults}".split())
        got = self.gpsk_json("rx", "heard.sigmf-meta", "--out", "got")
        self.assertEqual((sent["packets"], got["packets_ok"]), (10, 10))
        self.assertEqual((got["complete"], got["missing"]), (True, []))
        self.assertAlmostEqual(got["carrier_offset"], -0.04, delta=0.002)
        self.assertEqual(self.read(), DATA)

    def test_the_commands_form_a_pipeline(self):
        data = DATA
        for command in [
            "tx - --code v3:5 --out - --repeat 2 --json",
            "channel - - --rx 2 --snr 30 --fading fixed",
            "rx - --out - --json",
        ]:
            result = self.gpsk(*command.split(), input=data, text=False)
            data = result.stdout
        self.assertEqual(data, DATA)
        self.assertEqual(json.loads(result.stderr)["packets_ok"], 6)
        self.assertEqual(self.files(), [])

    def test_an_empty_file_arrives(self):
        self.assertEqual(self.send(data=b"")["packets"], 1)
        self.gpsk("rx", "sent.sigmf-data", "--out", "got")
        self.assertEqual(self.read(), b"")

    def test_the_largest_packets_arrive(self):
        self.send("--packet-size", 8192, "--fec", "none", "--tx", 1, data=DATA * 4)
        self.gpsk("rx", "sent.sigmf-meta", "--out", "got")
        self.assertEqual(self.read(), DATA * 4)

    def test_a_gap_is_listed_and_the_rest_is_kept(self):
        self.send("--packet-size", 500)
        self.silence(0.5)
        got = self.gpsk_json("rx", "sent.sigmf-meta", "--out", "got", status=1)
        self.assertEqual((got["complete"], got["missing"]), (False, [[1000, 1500]]))
        self.assertEqual(self.read(), DATA[:1000] + bytes(500) + DATA[1500:])

        result = self.gpsk("rx", "sent.sigmf-meta", "--out", "file", status=1)
        self.assertRegex(result.stderr, "1000-1499.*file.partial, and file is untouched")
        self.assertEqual(self.read("file"), DATA)
        self.assertEqual(self.read("file.partial"), self.read())

    def test_a_marker_lists_the_gaps_until_a_run_completes_the_file(self):
        rx = ("rx", "sent.sigmf-meta", "--out", "got")
        self.send("--packet-size", 500)
        self.silence(0.5)
        self.assertIn("got.gpsk-missing", self.gpsk(*rx, status=1).stderr)
        self.assertEqual(self.read("got.gpsk-missing").splitlines()[1:], [b"1000-1499"])
        self.send()
        self.gpsk(*rx)
        self.assertEqual(self.read(), DATA)
        self.assertNotIn("got.gpsk-missing", self.files())

    def test_a_repeat_fills_the_gaps(self):
        self.assertEqual(self.send("--packet-size", 500, "--repeat", 2)["packets"], 10)
        self.silence(0.17, 0.95)
        got = self.gpsk_json("rx", "sent.sigmf-meta", "--out", "got")
        self.assertEqual((got["packets_ok"], self.read()), (8, DATA))

    def test_until_complete_does_not_wait_for_the_end_of_a_pipe(self):
        self.send("--repeat", 2, data=b"short")
        raw = "--format cf32 --channels 2 --until-complete --out got".split()
        with subprocess.Popen(
            ["gpsk", "rx", "-", *CODE, *raw],
            cwd=self.folder,
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
        ) as process:
            try:
                process.stdin.write(self.read("sent.sigmf-data") + bytes(1 << 20))
            except BrokenPipeError:
                pass
            self.assertEqual(process.wait(timeout=120), 0)
        self.assertEqual(self.read(), b"short")

    def test_a_failure_is_diagnosed_and_writes_nothing(self):
        self.send()
        rx = ["rx", "sent.sigmf-meta", "--out", "got"]
        self.assert_refused([*rx, "--code", "o:4"], "code mismatch", "o:4", status=1)
        self.assert_refused([*rx, "--sps", 7], "no packet", "--sps", status=1)
        self.gpsk("channel", "sent.sigmf-meta", "weak", "--snr", 3, "--rx", 2)
        self.assert_refused(["rx", "weak.sigmf-meta", "--out", "got"], "SNR", status=1)

    def test_bad_usage_is_refused_before_anything_is_written(self):
        self.send()
        (self.folder / "raw.cf32").write_bytes(bytes(800))
        for command, phrase in [
            ("tx absent --code o:4 --out x", "cannot read absent"),
            ("tx file --code o:4 --out x --tx 3", "tx_antennas"),
            ("tx sent.sigmf-data --code o:4 --out sent", "also the input"),
            ("rx sent.sigmf-meta --out sent.sigmf-data", "also the input"),
            ("tx file --code o:4 --out x --fec cc7/8", "cc5/6"),
            ("tx file --code o:1024 --out x --fec cc1/2", "o:1024"),
            ("rx raw.cf32 --out x --code o:4 --known-code o:8", "not allowed with"),
            ("rx raw.cf32 --out x --max-rounds 101", "0 to 100"),
            ("channel sent.sigmf-meta sent --snr 9", "also the input"),
            ("channel raw.cf32 x --snr 9", "--signal-power"),
            ("channel sent.sigmf-meta x --snr 9 --fading rician", "--k-factor"),
            ("channel sent.sigmf-meta x --snr 9 --multipath 3", "DELAY:DB"),
        ]:
            with self.subTest(command):
                self.assert_refused(command.split(), phrase)

    def test_a_stored_recording_of_format_1_is_still_read(self):
        got = self.gpsk_json("rx", STORED, "--out", "got")
        self.assertEqual(self.read(), b"Generalized PSK in Space Time Coding\n")
        self.assertEqual(got["packets_ok"], 2)

    def headerless(self, *modes):
        """The samples of DATA in three packets, once for each code and FEC."""
        (self.folder / "file").write_bytes(DATA)
        samples = b""
        for code, fec in modes:
            self.gpsk("tx", "file", "--code", code, "--fec", fec, "--out", "sent")
            samples += self.read("sent.sigmf-data")
        (self.folder / "raw.cf32").write_bytes(samples)
        return samples

    def test_a_recording_keeps_the_fec_and_the_report_names_it(self):
        sent = self.send("--code", "gray:12", "--fec", "cc2/3")
        self.assertAlmostEqual(sent["bits_per_slot"], 4)
        self.gpsk("channel", "sent", "heard", "--rx", 2, "--snr", 25, "--fading", "fixed")
        stored = json.loads(self.read("heard.sigmf-meta"))["global"]
        self.assertEqual(stored["gpsk:fec"], "cc2/3")
        text = self.gpsk("rx", "heard", "--out", "got").stdout
        self.assertRegex(text, r"(?m)^code +gray:12, FEC cc2/3$")
        self.assertEqual(self.read(), DATA)

    def test_with_no_code_each_header_is_followed(self):
        modes = [("v2:8", "cc"), ("gray:8", "cc3/4"), ("v3:5", "cc1/2"), ("o:4", "none")]
        samples = self.headerless(*modes, modes[1])
        command = "rx - --format cf32 --channels 2 --out - --json".split()
        result = self.gpsk(*command, input=samples, text=False)
        got = json.loads(result.stderr)
        self.assertEqual(result.stdout, DATA)
        self.assertEqual((got["code"], got["fec"]), modes[1])
        self.assertEqual(
            {(each["code"], each["fec"]): each["packets"] for each in got["modes"]},
            dict(zip(modes, [3, 6, 3, 3])),
        )

    def test_own_layers_are_followed_once_they_are_given(self):
        (self.folder / "mine.json").write_text("[[[0.6, 4], [0.8, 8]]]")
        self.headerless(("mine.json", "cc1/2"))
        rx = ["rx", "raw.cf32", "--channels", 2, "--out", "got"]
        self.assert_refused(rx, "3 packet(s)", "unknown code", "--known-code", status=1)
        got = self.gpsk_json(*rx, "--known-code", "mine.json", "--known-code", "o:4")
        self.assertEqual((got["code"][:7], self.read()), ("custom-", DATA))
        self.gpsk("rx", "sent", "--out", "got", "--known-code", "o:4")  # in the metadata

    def test_more_rounds_deliver_more_packets(self):
        self.send(*"--code gray:8 --fec cc3/4 --packet-size 250 --repeat 4".split())
        self.gpsk(*"channel sent heard --rx 2 --snr 10.5 --fading fixed".split())
        rx = ("rx", "heard", "--out", "got")
        one_pass = self.gpsk_json(*rx, "--max-rounds", 0, status=1)
        self.assertGreater(self.gpsk_json(*rx)["packets_ok"], one_pass["packets_ok"] + 10)

    def test_the_hint_for_cc_comes_once_and_never_on_stdout(self):
        (self.folder / "file").write_bytes(DATA)
        tx = ("tx", "file", "--code", "v3:5", "--out")
        options = dict(env=os.environ | {"GR_CONF_LOG_LOG_FILE": "stdout"}, text=False)
        report = self.gpsk(*tx, "sent", "--json", **options)
        self.assertEqual(json.loads(report.stdout)["packets"], 3)
        stream = self.gpsk(*tx, "-", **options)
        self.assertTrue(stream.stdout.startswith(b"gpsk-stream-v1"))
        for result in report, stream:
            self.assertEqual(result.stderr.count(b"cc1/2"), 1, result.stderr)
            self.assertNotIn(b"cc1/2", result.stdout)
        self.assertEqual(self.gpsk(*tx, "sent", "--fec", "cc1/2").stderr, "")


if __name__ == "__main__":
    unittest.main()
