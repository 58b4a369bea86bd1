# SPDX-License-Identifier: GPL-3.0-or-later
"""An install works by itself under any prefix, and can be removed."""

import json
import re
import shutil
import site
import sys
import unittest

from installed import BUILD, IN_CONDA, SOURCE, InstallTest
from installed import skip_if_installed_with_gnuradio

CONSTRUCT = """
from gnuradio import gpsk
code = gpsk.constellation("v3:5")
gpsk.encoder(code), gpsk.decoder(code), gpsk.packet_tx(code), gpsk.packet_rx(code)
print(open("/proc/self/maps").read())
"""
SETTINGS = "[grc]\n# mine\nlocal_blocks_path = /somewhere\n"


class Install(InstallTest):
    def assert_constructs_blocks(self, prefix, **variables):
        mapped = self.python(CONSTRUCT, **variables)
        loaded = set(re.findall(r"/.*(?:libgnuradio-gpsk|gpsk_python).*", mapped))
        self.assertEqual(len(loaded), 2, loaded)
        for path in loaded:
            self.assertTrue(path.startswith(f"{prefix}/"), path)

    def assert_companion_has_the_blocks(self):
        example = self.local / "share/gnuradio/examples/gpsk/file_loopback.grc"
        self.call(shutil.which("grcc"), "-o", self.home, example)
        self.assertIn("gpsk.encoder(", (self.home / "file_loopback.py").read_text())

    def test_a_user_install_reaches_a_companion_that_was_opened_before(self):
        # From GNU Radio 3.10.11, its first launch makes this, and it then reads no other.
        state = self.local / "state/gnuradio"
        state.mkdir(parents=True)
        (state / "grc.log").touch()
        self.install(self.local)
        self.assert_companion_has_the_blocks()
        self.call(self.local / "share/gr-gpsk/uninstall")
        self.assertEqual(list(self.home.rglob("*gpsk*.yml")), [])
        self.assertTrue((state / "grc.log").exists())

    def test_a_user_install_needs_no_variables_and_is_removed_whole(self):
        settings = self.home / ".gnuradio/config.conf"
        own_block = self.home / ".grc_gnuradio/mine.py"
        for file in settings, own_block:
            file.parent.mkdir()
            file.write_text(SETTINGS)
        self.install(self.local)

        demo = self.call(self.local / "bin/gpsk", "demo", "--json", "--out", "demo.png")
        alamouti, gpsk = json.loads(demo.stdout)["results"]
        self.assertLess(gpsk["bler"], alamouti["bler"])
        self.assert_constructs_blocks(self.local)
        self.assert_companion_has_the_blocks()

        self.assertTrue(any(self.local.rglob("__pycache__")))
        (self.package(self.local) / "cli/of_an_older_version.py").touch()
        self.call(SOURCE / "run", "uninstall", "--user")
        self.assertEqual([p for p in self.local.rglob("*") if not p.is_dir()], [])
        for folder in self.local, own_block.parent:
            self.assertEqual(list(folder.rglob("*gpsk*")), [])
        self.assertEqual((settings.read_text(), own_block.read_text()), (SETTINGS,) * 2)
        again = self.call(SOURCE / "run", "uninstall", "--user", status=1)
        self.assertIn("not installed", again.stderr)

    def test_a_moved_prefix_serves_python_and_another_cmake_project(self):
        self.install(self.home / "first")
        prefix = (self.home / "first").rename(self.home / "moved")
        self.assertFalse((self.home / ".grc_gnuradio").exists())
        self.assert_constructs_blocks(prefix, PYTHONPATH=self.package(prefix).parents[1])

        cmake = shutil.which("cmake")
        project = shutil.copytree(SOURCE / "python/tests/consumer", self.home / "project")
        self.call(cmake, "-S", project, "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}")
        self.call(cmake, "--build", "build")
        decoded = self.call(self.home / "build/round_trip", GR_CONF_LOG_LOG_FILE="stderr")
        self.assertEqual(decoded.stdout.split(), [str(index) for index in range(64)])

        self.call(prefix / "share/gr-gpsk/uninstall")
        self.assertEqual([p for p in prefix.rglob("*") if not p.is_dir()], [])

    def test_system_prefixes_use_folders_that_python_searches(self):
        for prefix in [sys.prefix] if IN_CONDA else ["/usr", "/usr/local"]:
            with self.subTest(prefix):
                stage = self.home / prefix.replace("/", "_")
                self.install(prefix, DESTDIR=stage)
                root = stage / prefix[1:]
                modules = self.package(root).parents[1].relative_to(stage)
                self.assertIn(f"/{modules}", site.getsitepackages())
                self.call(root / "bin/gpsk", "info", "v3:5")
                texts = [root / "bin/gpsk", root / "share/man/man1/gpsk.1"]
                texts += root.rglob("*.cmake")
                for file in texts:
                    for tree in SOURCE, BUILD, stage:
                        self.assertNotIn(f"{tree}/", file.read_text(), file)

    def test_the_man_page_has_every_command_and_option(self):
        from gnuradio.gpsk import cli

        self.install(self.local)
        page = (self.local / "share/man/man1/gpsk.1").read_text().replace("\\-", "-")
        sections = dict(re.findall(r"\.SS gpsk (\w+)\n(.*?)(?=\n\.S[SH])", page, re.S))
        self.assertEqual(len(sections), len(cli.SUBCOMMANDS))
        (commands,) = cli.make_parser()._subparsers._group_actions
        for name, parser in commands.choices.items():
            options = set(re.findall(r"^  (--[\w-]+)", parser.format_help(), re.M))
            described = set(re.findall(r"^\\fB\\&(--[\w-]+)", sections[name], re.M))
            self.assertEqual(described, options, name)

    def test_a_bad_destination_is_refused_before_anything_is_built(self):
        (self.home / "file").touch()
        for options in ["--usr"], ["--prefix"], ["--user", "x"], ["--prefix", "file/x"]:
            result = self.call(SOURCE / "run", "install", *options, status=2)
            self.assertEqual(len(result.stderr.splitlines()), 1, result.stderr)


if __name__ == "__main__":
    skip_if_installed_with_gnuradio()
    unittest.main()
