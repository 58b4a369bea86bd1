# SPDX-License-Identifier: GPL-3.0-or-later
"""A full disk, a closed pipe or Ctrl-C gets a message and spoils no existing output."""

import csv
import fcntl
import json
import os
import pty
import re
import resource
import select
import signal
import subprocess
import sys
import tempfile
import time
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
ENDLESS_LINK = "link --code o:4 --radio sim --packets 20 --sweep-gain 0:0.1:99"
ENDLESS_SIM = "sim o:4 --snr 0:0.1:99 --jobs 1 --errors 1e15 --max-trials 1e6"
# The command, with one more block in each flowgraph, which dies in the way that is named.
DYING = """
import sys, threading
import numpy as np
from gnuradio import blocks, gr
from gnuradio.gpsk import cli

way, start = sys.argv.pop(1), gr.top_block.start

class Dying(gr.sync_block):
    def __init__(self):
        super().__init__("dying", [np.float32], None)
    def start(self):
        return way != "start" or 1 / 0
    def work(self, inputs, outputs):
        if way == "thread":
            threading.Thread(target=lambda: 1 / 0, name="helper").start()
            return -1
        raise MemoryError

def start_with_it(graph):
    global block
    block = Dying()
    if way == "c++":  # a block throws if this message has no number
        import pmt
        block = blocks.multiply_const_ff(1)
        graph.connect(block, blocks.null_sink(4))
        block._post(pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.PMT_T))
    graph.connect(blocks.null_source(4), block)
    start(graph)

gr.top_block.start = start_with_it
sys.exit(cli.main())
"""
ROOM = 8000  # bytes: enough for a table, and not for a picture


class FailureTest(CommandTest):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        inputs = Path(scratch.name)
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

    def start(self, line, **streams):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        process = subprocess.Popen(
            ["gpsk", *line.split()],
            cwd=self.folder,
            preexec_fn=partial(signal.signal, signal.SIGINT, signal.SIG_DFL),
            **(pipes | streams),
        )
        self.addCleanup(process.__exit__, None, None, None)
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
        ):
            reader, writer = os.pipe()
            os.close(reader)
            with self.subTest(line), open(writer, "wb") as pipe:
                message = self.gpsk(*line.split(), status=1, stdout=pipe).stderr
                self.assertRegex(message, "^gpsk: standard output was closed.*\n$")
                self.assert_untouched()

    def test_a_display_that_goes_away_costs_no_results(self):
        for line, open_display, hangups in (
            (ENDLESS_LINK, pty.openpty, 2),  # one from the shell and one from Linux
            (ENDLESS_LINK, os.pipe, 0),
            (ENDLESS_SIM, pty.openpty, 1),
        ):
            with self.subTest(line, hangups=hangups):
                screen, display = open_display()
                line += " --csv new.csv"
                process = self.start(line, stdout=display, stderr=display)
                os.close(display)
                shown = b""
                while not re.search(rb"\d[^\r\n]* \d+\.\d[^\r\n]*\r?\n", shown[200:]):
                    shown += os.read(screen, 4096)
                os.close(screen)
                for _ in range(hangups):
                    process.send_signal(signal.SIGHUP)
                    time.sleep(0.01)  # or the two would merge
                self.assertEqual(process.wait(HANG_SECONDS), 1)
                self.assertRegex((self.folder / "new.csv").read_text(), "\no:4,")
                (self.folder / "new.csv").unlink()

    def test_a_write_that_takes_only_a_part_is_not_a_success(self):
        room = 4 * ROOM  # for what rx receives, but not after what the file has
        limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (room, room))
        options = {"preexec_fn": limit, "env": os.environ | {"PYTHONUNBUFFERED": "1"}}
        for line in (f"rx {self.sent} --out -", f"{SIM} --csv", "info --help"):
            (self.folder / "log").write_bytes(bytes(room - 100))
            with self.subTest(line), open(self.folder / "log", "ab") as log:
                result = self.gpsk(*line.split(), status=1, stdout=log, **options)
                self.assertIn("standard output: File too large", result.stderr)

    def test_a_pipe_that_does_not_block_gets_everything(self):
        reader, writer = os.pipe()
        os.set_blocking(writer, False)
        fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, 4096)
        process = self.start(f"rx {self.sent} --out -", stdout=writer)
        os.close(writer)
        with open(reader, "rb") as pipe:
            self.assertEqual(pipe.read(), self.file.read_bytes())
        self.assertEqual(process.wait(HANG_SECONDS), 0)

    def test_a_pipe_that_does_not_block_is_read_to_its_end(self):
        reader, writer = os.pipe()
        os.set_blocking(reader, False)
        os.write(writer, b"first")
        process = self.start("tx - --code o:4 --out new --json", stdin=reader)
        wait_until(lambda: not select.select([reader], [], [], 0)[0])
        os.write(writer, b"second")
        os.close(writer)
        os.close(reader)
        self.assertEqual(json.load(process.stdout)["bytes"], 11)

    def test_any_name_of_standard_output_gets_only_the_data_after_what_it_had(self):
        for name in ("out", "out.wav", "out.svg"):
            (self.folder / name).symlink_to("/dev/stdout")
        for line, first, last in (
            (f"rx {self.sent} --out log", self.file.read_bytes(), b""),
            (f"channel {self.sent} out --snr 9", b"gpsk-stream", b"DONE\0\0\0\0"),
            ("tx old --code o:4 --tx 1 --out out.wav", b"RIFF", b""),
            (f"{LINK} --csv /dev/stdout", b"code,", b"True\n"),
            ("info o:4 --plot out.svg", b"<?xml", b"</svg>\n"),
        ):
            (self.folder / "log").write_bytes(b"earlier")
            with self.subTest(line), open(self.folder / "log", "ab") as log:
                self.gpsk(*line.split(), stdout=log)
                got = (self.folder / "log").read_bytes()
                self.assertTrue(got.startswith(b"earlier" + first), got[:40])
                self.assertTrue(got.endswith(last), got[-40:])
                self.assertNotIn(b"antenna(s)", got)
                self.assert_untouched("log", "out", "out.wav", "out.svg")
        self.assert_refused([*SIM.split(), "--resume", "out"], "is standard output")

    def test_a_block_or_thread_that_dies_ends_the_command_with_its_cause(self):
        no_memory = "the block dying failed: out of memory"
        for way, line, cause in (
            ("work", f"rx {self.sent} --out new", no_memory),
            ("work", f"{ENDLESS_LINK} --json", no_memory),
            ("start", f"channel {self.sent} old --snr 9", "dying failed: ZeroDiv"),
            ("c++", f"tx {self.file} --code o:4 --out old", "const_ff failed: pmt"),
            ("thread", "demo --out old.png", "thread helper failed: ZeroDivisionError"),
        ):
            with self.subTest(line):
                result = subprocess.run(
                    [sys.executable, "-c", DYING, way, *line.split()],
                    cwd=self.folder,
                    env=os.environ | {"GR_CONF_LOG_LOG_LEVEL": "off"},
                    capture_output=True,
                    text=True,
                    timeout=HANG_SECONDS,
                )
                self.assertEqual(result.returncode, 1)
                self.assertRegex(result.stderr, f"^gpsk: .*{cause}.*\n$")
                if "--json" in line:
                    self.assertEqual(json.loads(result.stdout)["problem"], cause)
                for path in self.folder.glob("new*"):  # what had arrived
                    path.unlink()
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
