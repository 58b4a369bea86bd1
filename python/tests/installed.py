# SPDX-License-Identifier: GPL-3.0-or-later
"""Installs the build under test into a scratch home, and runs programs as its user."""

import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(shutil.which("gpsk")).parents[1]
IN_CONDA = Path(sys.prefix, "conda-meta").is_dir()
PATH = f"{sys.prefix}/bin:/usr/bin:/bin"


class InstallTest(unittest.TestCase):
    """Each test has an empty self.home, and no variables but HOME and PATH."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.home = Path(scratch.name).resolve() / "a home"
        self.home.mkdir()
        self.local = self.home / ".local"

    def call(self, *command, status=0, **variables):
        """Run a program in the home, check its status and return the CompletedProcess."""
        result = subprocess.run(
            list(map(str, command)),
            cwd=self.home,
            env={"HOME": self.home, "PATH": PATH} | variables,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=300,
        )
        self.assertEqual(result.returncode, status, result.stdout + result.stderr)
        self.assertNotIn("Traceback", result.stderr)
        return result

    def python(self, program, **options):
        return self.call(sys.executable, "-c", program, **options).stdout

    def install(self, prefix, **variables):
        cmake = shutil.which("cmake")
        self.call(cmake, "--install", BUILD, "--prefix", prefix, **variables)

    @staticmethod
    def package(prefix):
        """The folder of the Python package under a prefix."""
        (folder,) = prefix.glob("lib/*/*/gnuradio/gpsk")
        return folder


def skip_if_installed_with_gnuradio():
    """A copy in GNU Radio's own folder comes before every other, whatever the paths."""
    import gnuradio

    if (Path(gnuradio.__path__[0]) / "gpsk").exists():
        print("skipped: remove the gr-gpsk package, which hides others", file=sys.stderr)
        sys.exit(77)
