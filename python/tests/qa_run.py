# SPDX-License-Identifier: GPL-3.0-or-later
"""./run uses a conda environment or apt, never both, and refuses an old system at once.

A copy of it runs over stand-ins for the programs that would install or build.
"""

import re
import shutil
import unittest

import yaml
from installed import SOURCE, InstallTest

ENVIRONMENT = yaml.safe_load((SOURCE / "environment.yml").read_text())["dependencies"]
PROGRAMS = "apt-get apt-cache dpkg-query cmake ctest gnuradio-companion gpsk".split()
DEBIAN_12 = {"gnuradio": "3.10.5.1-3", "libhwy-dev": "1.0.3-3", "cmake": "3.25.1-1"}


class RunTest(InstallTest):
    def setUp(self):
        super().setUp()
        shutil.copy(SOURCE / "run", self.home)
        self.log = self.home / "log"
        self.log.touch()
        for name in PROGRAMS:
            self.stand_in(name)
        self.stand_in("sudo", 'exec "$@"')

    def stand_in(self, name, script=""):
        """./run puts its build's bin first on PATH, so these hide the real programs."""
        for build in "build", "build-conda":
            path = self.home / build / "bin" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f'#!/bin/sh\necho "{name} $*" >>"$HOME/log"\n{script}\n')
            path.chmod(0o755)

    def calls(self, name):
        return re.findall(rf"(?m)^{name} (.*)", self.log.read_text())


class Conda(RunTest):
    def setUp(self):
        super().setUp()
        self.prefix = self.home / "env"
        for folder in "lib/cmake/gnuradio", "conda-meta", "bin":
            (self.prefix / folder).mkdir(parents=True)
        shutil.copy(self.home / "build/bin/gpsk", self.prefix / "bin")
        for package in ENVIRONMENT:
            (self.prefix / f"conda-meta/{package.split()[0]}-1.0-h0_0.json").touch()

    def run_job(self, *arguments, status=0):
        return self.call("./run", *arguments, status=status, CONDA_PREFIX=self.prefix)

    def test_environment_yml_serves_every_job_and_apt_is_never_called(self):
        for job in "demo", "test", "grc", "install":
            self.run_job(job)
        self.assertNotRegex(self.log.read_text(), r"(?m)^(apt|dpkg|sudo)")
        self.assertEqual(self.calls("gpsk"), ["demo", "doctor"])
        self.assertEqual(len(self.calls("ctest") + self.calls("gnuradio-companion")), 2)
        configure, *_, install = self.calls("cmake")
        self.assertIn(f"-DCMAKE_PREFIX_PATH={self.prefix} ", configure)
        self.assertTrue(install.endswith(f"build-conda --prefix {self.prefix}"), install)

    def test_missing_packages_are_named_before_anything_is_built(self):
        for name in "libhwy", "gtest":
            (self.prefix / f"conda-meta/{name}-1.0-h0_0.json").unlink()
        (self.prefix / "conda-meta/libhwy-extra-1.0-h0_0.json").touch()
        error = self.run_job("demo", status=1).stderr
        self.assertTrue(error.endswith("conda install -c conda-forge libhwy\n"), error)
        self.assertEqual(self.log.read_text(), "")

    def test_debians_jobs_are_refused(self):
        for job in "deb", "lint":
            self.assertIn("leave the conda", self.run_job(job, status=1).stderr)
        self.assertEqual(self.log.read_text(), "")

    def test_another_environments_build_is_configured_afresh(self):
        (self.home / "build-conda/build.ninja").touch()
        for made_for in self.prefix, self.home / "other":
            cache = f"CMAKE_INSTALL_PREFIX:PATH={made_for}\n"
            (self.home / "build-conda/CMakeCache.txt").write_text(cache)
            self.run_job("demo")
            self.assertEqual("--fresh" in self.log.read_text(), made_for != self.prefix)

    def test_an_installed_copy_that_hides_the_build_is_named(self):
        self.assertNotIn("uninstall", self.run_job("test").stderr)
        (self.prefix / "lib/python3.10/site-packages/gnuradio/gpsk").mkdir(parents=True)
        for job in "test", "grc":
            self.assertIn("uninstall it to use this build", self.run_job(job).stderr)


@unittest.skipUnless(shutil.which("dpkg"), "only dpkg compares Debian's versions")
class Apt(RunTest):
    def offer(self, versions, condition="true"):
        cases = "".join(f"{name}) v={version};; " for name, version in versions.items())
        answer = r'printf "$2:\n  Installed: (none)\n  Candidate: $v\n"'
        self.stand_in("apt-cache", f"case $2 in {cases}esac; ! {condition} || {answer}")

    def assert_refused(self, package):
        error = self.call("./run", "demo", status=1).stderr
        self.assertRegex(error, f"too old: it has {package} .*\n.*conda env create")

    def test_debian_12_is_new_enough_even_in_an_environment_without_gnuradio(self):
        self.offer(DEBIAN_12)
        self.call("./run", "demo", CONDA_PREFIX=self.home)
        self.assertRegex(self.calls("apt-get")[-1], "install .* gnuradio-dev ")
        self.assertEqual(self.calls("gpsk"), ["demo"])

    def test_an_old_system_is_refused_before_anything_is_installed(self):
        for package, version in zip(DEBIAN_12, ("3.10.1.1-2", "0.16.0-1", "3.22.1-1")):
            self.offer(DEBIAN_12 | {package: version})
            self.assert_refused(package)
        self.assertEqual(self.calls("(?:apt-get|sudo|cmake)"), [])

    def test_so_is_one_that_had_no_package_lists(self):
        self.offer(DEBIAN_12 | {"gnuradio": "3.8.2.0-14"}, 'grep -q update "$HOME/log"')
        self.assert_refused("gnuradio")
        self.assertEqual(self.calls("apt-get"), ["-q update"])

    def test_so_is_one_that_has_every_package_already(self):
        self.offer(DEBIAN_12 | {"cmake": "3.22.1-1"})
        self.stand_in("dpkg-query", r'printf "installed %s\n" "$@"')
        self.stand_in("cmake", "exit 1")
        self.assert_refused("cmake")


if __name__ == "__main__":
    unittest.main()
