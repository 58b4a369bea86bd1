# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk doctor names what is wrong with an install, and its remedies work."""

import json
import shlex
import shutil
import sys
import unittest
from pathlib import Path

from gnuradio import gpsk, gr
from installed import InstallTest, skip_if_installed_with_gnuradio


class Doctor(InstallTest):
    def doctor(self, prefix, status=0, **variables):
        result = self.call(
            prefix / "bin/gpsk", "doctor", "--json", status=status, **variables
        )
        document = json.loads(result.stdout)
        self.assertEqual(document["ok"], status == 0)
        return document["checks"]

    def assert_advises(self, check, status, phrase):
        self.assertEqual(check["status"], status, check)
        self.assertIn(phrase, check["remedy"])

    def test_the_remedies_for_an_unsearched_prefix_work(self):
        prefix = self.home / "opt"
        self.install(prefix)
        checks = self.doctor(prefix)
        self.assertIn(sys.executable, checks["interpreter"]["detail"])
        self.assertIn(gr.version(), checks["gnuradio"]["detail"])
        self.assertTrue(checks["simd"]["detail"].startswith(gpsk.simd_target()))
        self.assertIn("UHD", checks["uhd"]["detail"])
        self.assertIn("drivers", checks["soapy"]["detail"])
        if Path("/usr/local/share/gr-gpsk").exists():
            self.skipTest("the copy in /usr/local is found, so the remedies differ")

        paths = "import_path", "block_path"
        exports = [shlex.split(checks[n]["remedy"].split(", or")[0])[1] for n in paths]
        mended = self.doctor(prefix, **dict(text.split("=") for text in exports))
        self.assertEqual([checks[name]["status"] for name in paths], ["warning"] * 2)
        self.assertEqual([mended[name]["status"] for name in paths], ["ok"] * 2)

    def test_traps_around_a_working_install_are_warnings(self):
        prefix = self.home / "opt"
        self.install(prefix)
        self.install(self.local)
        conda = self.home / "conda/python3"
        conda.parent.mkdir()
        conda.write_text(f'#!/bin/sh\nexec {sys.executable} -S "$@"\n')
        conda.chmod(0o755)
        (self.home / "drivers").mkdir()
        (self.home / "drivers/libfakeSupport.so").touch()  # listed, but never loaded
        checks = self.doctor(
            prefix,
            PATH=f"{conda.parent}:/usr/bin",
            VOLK_GENERIC="1",
            GRC_BLOCKS_PATH=prefix / "share/gnuradio/grc/blocks",
            SOAPY_SDR_PLUGIN_PATH=self.home / "drivers",
        )
        self.assert_advises(checks["python3_on_path"], "warning", sys.executable)
        self.assert_advises(checks["simd"], "warning", "unset VOLK_GENERIC")
        self.assert_advises(checks["import_path"], "warning", "uninstall that copy")
        self.assert_advises(checks["block_path"], "warning", "all copies but one")
        self.assertIn("fake", checks["soapy"]["detail"])

    def test_each_missing_piece_has_its_own_remedy(self):
        self.install(self.local)
        package = self.package(self.local)
        (library,) = self.local.glob("lib*/**/libgnuradio-gpsk.so.?.?")
        library.unlink()
        self.assert_advises(self.doctor(self.local, 1)["module"], "problem", "ldconfig")

        (bindings,) = package.glob("gpsk_python*.so")
        bindings.unlink()
        text = self.call(self.local / "bin/gpsk", "doctor", status=1).stdout
        self.assertRegex(text, r"problem +module .*\n +remedy: the bindings are missing")

        # What pybind11 raises for bindings from another compiler.
        error = 'type "encoder" referenced unknown base type "gr::block"'
        (package / "gpsk_python.py").write_text(f"raise ImportError({error!r})")
        self.assert_advises(self.doctor(self.local, 1)["module"], "problem", "pybind11")
        other = self.call(self.local / "bin/gpsk", "demo", status=1)
        self.assertRegex(other.stderr, r"\A.*unknown base type.*gpsk doctor.*\n\Z")

        shutil.rmtree(package)
        gone = self.call(self.local / "bin/gpsk", "doctor", status=1)
        self.assertIn("install gr-gpsk again", gone.stderr)

    def test_it_reports_without_gnuradio_or_any_library(self):
        self.install(self.local)
        bare = sys.executable, "-S", self.local / "bin/gpsk", "doctor", "--json"
        checks = json.loads(self.call(*bare, status=1).stdout)["checks"]
        self.assert_advises(checks["gnuradio"], "problem", "apt install gnuradio")
        self.assert_advises(checks["libraries"], "problem", "python3-pil")
        self.assert_advises(checks["uhd"], "warning", "gr-uhd")

    def test_an_empty_package_left_by_an_uninstall_is_named(self):
        prefix = self.home / "opt"
        self.install(prefix)
        leftover = self.home / "old/gnuradio/gpsk"
        (leftover / "__pycache__").mkdir(parents=True)
        if Path("/usr/local/share/gr-gpsk").exists():
            self.skipTest("the copy in /usr/local comes before an empty package")
        check = self.doctor(prefix, PYTHONPATH=self.home / "old")["import_path"]
        self.assertIn(str(leftover), check["detail"])
        self.assert_advises(check, "warning", "delete that folder")


if __name__ == "__main__":
    skip_if_installed_with_gnuradio()
    unittest.main()
