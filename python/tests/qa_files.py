# SPDX-License-Identifier: GPL-3.0-or-later
"""An output file is either complete or untouched."""

import errno
import os
import stat
import unittest
from pathlib import Path

from command import CommandTest
from gnuradio.gpsk.files import atomic_output, check_output


class OutputTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.path = self.folder / "result"
        self.path.write_bytes(b"old")

    def test_the_file_changes_only_at_the_end_and_keeps_its_mode(self):
        self.path.chmod(0o640)
        with atomic_output(self.path) as file:
            file.write(b"new")
            file.flush()
            self.assertEqual(self.path.read_bytes(), b"old")
        self.assertEqual(self.path.read_bytes(), b"new")
        self.assertEqual(stat.S_IMODE(self.path.stat().st_mode), 0o640)
        self.assertEqual(self.files(), ["result"])

    def test_an_interruption_leaves_everything_as_it_was(self):
        for path in (self.path, self.folder / "fresh"):
            with self.assertRaises(KeyboardInterrupt), atomic_output(path) as file:
                file.write(b"new")
                raise KeyboardInterrupt
        self.assertEqual(self.path.read_bytes(), b"old")
        self.assertEqual(self.files(), ["result"])

    def test_a_failed_write_names_the_file(self):
        with self.assertRaises(OSError) as caught, atomic_output(self.path):
            raise OSError(errno.ENOSPC, "No space left on device")
        self.assertEqual(caught.exception.filename, str(self.path))

    def test_a_link_is_written_through(self):
        link = self.folder / "link"
        link.symlink_to(self.path)
        with atomic_output(link) as file:
            file.write(b"new")
        self.assertTrue(link.is_symlink())
        self.assertEqual(self.path.read_bytes(), b"new")

    def test_an_open_descriptor_is_written_where_it_stands(self):
        with open(self.folder / "log", "wb", buffering=0) as log:
            log.write(b"before ")
            with atomic_output(Path(f"/dev/fd/{log.fileno()}")) as file:
                file.write(b"result")
            log.write(b" after")
        self.assertEqual((self.folder / "log").read_bytes(), b"before result after")

    def test_a_pipe_stays_a_pipe(self):
        pipe = self.folder / "pipe"
        os.mkfifo(pipe)
        with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
            with atomic_output(pipe) as file:
                file.write(b"new")
            self.assertEqual(reader.read(), b"new")
        self.assertTrue(pipe.is_fifo())

    def test_impossible_names_are_refused_with_the_cause(self):
        (self.folder / "loop").symlink_to("loop")
        for name, cause in (
            (".", "it is a folder"),
            ("absent/file", "no folder"),
            ("result/file", "no folder"),
            ("loop", "symbolic links"),
            ("x" * 300, "too long"),
        ):
            with self.subTest(name), self.assertRaisesRegex(ValueError, cause):
                check_output(self.folder / name)


if __name__ == "__main__":
    unittest.main()
