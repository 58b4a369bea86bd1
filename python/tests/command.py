# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the gpsk command as a user does, in a scratch folder."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path


class CommandTest(unittest.TestCase):
    """Each test has its own empty self.folder, in which the command runs."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def gpsk(self, *args, status=0, **options):
        """Run gpsk, check its exit status and return the CompletedProcess.

        The options are those of subprocess.run.
        """
        defaults = {
            "cwd": self.folder,
            "env": {k: v for k, v in os.environ.items() if k != "DISPLAY"},
            "stdout": subprocess.PIPE,
            "stderr": subprocess.PIPE,
            "text": True,
            "timeout": 300,
        }
        if "input" not in options:
            defaults["stdin"] = subprocess.DEVNULL
        result = subprocess.run(["gpsk", *map(str, args)], **(defaults | options))
        self.assertEqual(result.returncode, status, result.stderr)
        self.assertNotIn("Traceback", str(result.stderr))
        return result

    def gpsk_json(self, *args, **options):
        """Run gpsk with --json and return the one document that it prints."""
        return json.loads(self.gpsk(*args, "--json", **options).stdout)

    def assert_refused(self, args, *phrases, status=2):
        """The command prints only one line, with every phrase, and leaves no file."""
        before = self.files()
        result = self.gpsk(*args, status=status)
        self.assertEqual(result.stdout, "")
        self.assertEqual(len(result.stderr.splitlines()), 1, result.stderr)
        for phrase in phrases:
            self.assertIn(phrase, result.stderr)
        self.assertEqual(self.files(), before)

    def files(self):
        """The names in the scratch folder, hidden ones included."""
        return sorted(path.name for path in self.folder.iterdir())
