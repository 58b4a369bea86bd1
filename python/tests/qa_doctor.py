# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk doctor names what is wrong with an install, and its remedies work."""

import json
import shlex
import shutil
import sys
import unittest
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

from gnuradio import gpsk, gr
from gnuradio.gpsk.cli.doctor import paths
from gnuradio.gpsk.cli.doctor.checks import _companion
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

        names = "import_path", "block_path"
        exports = [shlex.split(checks[n]["remedy"].split(", or")[0])[1] for n in names]
        mended = self.doctor(prefix, **dict(text.split("=") for text in exports))
        self.assertEqual([checks[name]["status"] for name in names], ["warning"] * 2)
        self.assertEqual([mended[name]["status"] for name in names], ["ok"] * 2)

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

    def doctor_without_libraries(self, python_prefix):
        """The checks of a Python that has only its standard library."""
        program = f"""
import runpy, sys
sys.prefix, sys.argv = {str(python_prefix)!r}, sys.argv[1:]
runpy.run_path(sys.argv[0])
"""
        command = self.local / "bin/gpsk", "doctor", "--json"
        result = self.call(sys.executable, "-Sc", program, *command, status=1, PATH="")
        return json.loads(result.stdout)["checks"]

    def test_missing_packages_are_named_as_debian_or_conda_names_them(self):
        self.install(self.local)
        checks = self.doctor_without_libraries(self.home)
        self.assert_advises(checks["gnuradio"], "problem", "apt install gnuradio")
        self.assert_advises(checks["libraries"], "problem", "python3-pil")
        self.assert_advises(checks["uhd"], "warning", "gr-uhd")
        self.assertNotIn("conda ", json.dumps(checks))

        (self.home / "conda-meta").mkdir()
        checks = self.doctor_without_libraries(self.home)
        conda = "conda install -c conda-forge"
        self.assert_advises(checks["gnuradio"], "problem", f"{conda} gnuradio-core")
        self.assert_advises(checks["libraries"], "problem", "matplotlib-base pillow")
        self.assert_advises(checks["companion"], "warning", f"{conda} gnuradio-grc")
        self.assert_advises(checks["uhd"], "warning", f"{conda} gnuradio-uhd")
        self.assert_advises(checks["python3_on_path"], "warning", "conda activate")
        self.assertNotRegex(json.dumps(checks), r"\bapt |Debian")

    def test_a_qwt_for_another_qt_than_gnuradios_is_named(self):
        def record(name, *depends):
            text = json.dumps({"depends": ["libgcc >=14", *depends]})
            (self.home / f"conda-meta/{name}-1.0-h0_0.json").write_text(text)

        (self.home / "conda-meta").mkdir()
        record("gnuradio-qtgui", "qt-main >=5.15.15", "qwt >=6.3.0")
        with mock.patch.object(sys, "prefix", str(self.home)):
            record("qwt", "qt-main >=5.15.8")
            self.assertEqual(_companion().status, "ok")
            record("qwt", "qt6-main >=6.10.2")
            self.assert_advises(vars(_companion()), "warning", "qwt=6.3.0")

    def test_a_companion_that_is_told_its_prefix_is_asked_for_its_paths(self):
        # The constructor and search of GNU Radio 3.11's grc/core/Config.py.
        def init(config, version, install_prefix, version_parts=None, prefs=None):
            config.block_paths = [f"{install_prefix}/share/gnuradio/grc/blocks"]

        self.install(self.local)
        module = SimpleNamespace(Config=type("Config", (), {"__init__": init}))
        with mock.patch.dict(sys.modules, {"gnuradio.grc.core.Config": module}):
            with mock.patch.object(gr, "prefix", lambda: str(self.local)):
                found = paths.block_path()
        self.assertEqual(found.status, "ok", found)
        self.assertTrue(found.detail.startswith(f"{self.local}/share/"), found)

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
