# SPDX-License-Identifier: GPL-3.0-or-later
"""A full disk, a closed pipe or Ctrl-C gets a message and spoils no existing output."""

import csv
import os
import resource
import signal
import subprocess
import tempfile
import unittest
from functools import partial
from pathlib import Path

from gnuradio.gpsk.paper import report

from command import CommandTest
from radios import wait_until
from support import HANG_SECONDS, random_bytes

OUTPUTS = ("old", "old.png", "old.csv", "old.json", "old.sigmf-meta", "old.sigmf-data")
SIM = "sim o:4 --snr 0 --jobs 1"
LINK = "link --code o:4 --radio sim --packets 2"
ROOM = 8000  # bytes: enough for a table, and not for a picture


class FailureTest(CommandTest):
    @classmethod
    def setUpClass(cls):
        inputs = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.file, cls.sent = inputs / "file", inputs / "sent.sigmf-meta"
        cls.file.write_bytes(random_bytes(3 * ROOM).tobytes())
        command = ["gpsk", "tx", cls.file, "--code", "o:16", "--out", cls.sent]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)

    def setUp(self):
        super().setUp()
        for name in OUTPUTS:
            (self.folder / name).write_text("old")

    def assert_untouched(self, *new):
        self.assertEqual(self.files(), sorted([*OUTPUTS, *new]))
        for name in OUTPUTS:
            self.assertEqual((self.folder / name).read_bytes()[:9], b"old", name)

    def start(self, line):
        process = subprocess.Popen(
            ["gpsk", *line.split()],
            cwd=self.folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            preexec_fn=partial(signal.signal, signal.SIGINT, signal.SIG_DFL),
        )
        self.enterContext(process)
        self.addCleanup(process.kill)
        return process

    def stop(self, process, number=signal.SIGINT):
        process.send_signal(number)
        self.assertEqual(process.wait(HANG_SECONDS), 1)
        message = process.stderr.read().decode()
        self.assertIn("interrupted", message)
        self.assertNotIn("Traceback", message)
        return message

    def wait_for_writing(self):
        wait_until(lambda: any(p.stat().st_size for p in self.folder.glob(".*.part")))

    def test_a_full_disk_is_named_and_costs_no_old_file(self):
        limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (ROOM, ROOM))
        for line, name in (
            ("demo --out old.png", "old.png"),
            ("info o:4 --plot old.png", "old.png"),
            (f"{SIM} --csv old.csv --plot old.png", "old.png"),
            (f"{LINK} --csv old.csv --plot old.png", "old.png"),
            (f"tx {self.file} --code o:4 --out old", "old.sigmf-data"),
            ("tx /dev/zero --code o:4 --out old", "the copy of /dev/zero"),
            (f"channel {self.sent} old --snr 9", "old.sigmf-data"),
            (f"rx {self.sent} --out old", "the received data"),
        ):
            with self.subTest(line):
                message = self.gpsk(*line.split(), status=1, preexec_fn=limit).stderr
                self.assertRegex(message, f"{name}.*: File too large\n$")
                self.assert_untouched()

    def test_the_papers_files_are_replaced_all_or_not_at_all(self):
        first = self.folder / report.FILES[0]
        first.write_text("old")
        (self.folder / "summary.md").symlink_to("/dev/full")
        with self.assertRaisesRegex(OSError, "No space.*summary.md"):
            report.write_files(self.folder, {}, {}, [])
        self.assertEqual(first.read_text(), "old")
        self.assert_untouched(first.name, "summary.md")

    def test_a_closed_pipe_is_reported_when_it_costs_more_than_text(self):
        for line in (
            f"tx {self.file} --code o:4 --out -",
            f"channel {self.sent} - --snr 9",
            f"rx {self.sent} --out -",
            f"{SIM} --csv old.csv",
            f"{LINK} --csv old.csv --record old",
        ):
            reader, writer = os.pipe()
            os.close(reader)
            with self.subTest(line), open(writer, "wb") as pipe:
                message = self.gpsk(*line.split(), status=1, stdout=pipe).stderr
                self.assertRegex(message, "^gpsk: standard output was closed.*\n$")
                self.assert_untouched()

    def test_a_signal_leaves_no_part_of_a_recording(self):
        for number in (signal.SIGINT, signal.SIGTERM):
            process = self.start("channel - old --format cf32 --snr 9 --signal-power 1")
            process.stdin.write(bytes(4 << 20))
            self.wait_for_writing()
            self.stop(process, number)
            self.assert_untouched()
        process = self.start(f"tx {self.file} --code o:4 --out old --repeat 100")
        self.wait_for_writing()
        self.stop(process, signal.SIGHUP)
        self.assert_untouched()

    def test_an_interrupted_paper_writes_nothing(self):
        process = self.start("paper --out new --jobs 1")
        wait_until((self.folder / "new").exists)
        self.stop(process)
        self.assertEqual(os.listdir(self.folder / "new"), [])

    def test_an_interrupted_simulation_goes_beside_the_old_one_and_says_so(self):
        endless = f"{SIM} --errors 1e15 --max-trials 1e15"
        process = self.start(f"{endless} --csv old.csv --resume run.json")
        wait_until((self.folder / "run.json").exists)
        self.assertIn("old.partial.csv", self.stop(process))
        self.assert_untouched("old.partial.csv", "run.json")
        with open(self.folder / "old.partial.csv", newline="") as file:
            self.assertEqual([row["complete"] for row in csv.DictReader(file)], ["False"])

    def test_a_dead_link_goes_beside_the_old_one(self):
        line = "link --code o:4 --radio sim:snr=-40 --packets 2"
        self.gpsk(*line.split(), "--csv", "old.csv", "--record", "old", status=1)
        kinds = ("csv", "sigmf-meta", "sigmf-data")
        self.assert_untouched(*(f"old.partial.{kind}" for kind in kinds))

    def test_a_cut_stream_goes_beside_the_old_recording_and_says_so(self):
        stream = self.gpsk("channel", self.sent, "-", "--snr", 9, text=False).stdout
        (self.folder / "old.partial.sigmf-data").write_text("older")
        line = ("channel", "-", "old", "--snr", 9)
        result = self.gpsk(*line, input=stream[:100_000], text=False, status=1)
        self.assertIn(b"old.partial-2.sigmf-meta", result.stderr)
        meta, data = "old.partial-2.sigmf-meta", "old.partial-2.sigmf-data"
        self.assert_untouched("old.partial.sigmf-data", meta, data)
        self.assertIn('"gpsk:complete": false', (self.folder / meta).read_text())


if __name__ == "__main__":
    unittest.main()
