# SPDX-License-Identifier: GPL-3.0-or-later
"""The build refuses what cannot work, and the lint finds and adds missing includes."""

import shutil
import sys
import unittest

import yaml
from gnuradio import gpsk
from installed import SOURCE, InstallTest

HEADER = "#pragma once\n\n#include <vector>\n\nstd::vector<int> sorted();\n"
PREAMBLE = '// A title\n#include "sorted.h"\n'
BODY = """
// std::map is only named here.
const char* text = "std::set", quote = '"';
std::vector<int> sorted() { std::sort(1'000, fmt::join(std::chrono::hours(1), '"')); }
"""


class Versions(InstallTest):
    def test_a_gnuradio_without_the_flowgraphs_snippet_section_is_refused(self):
        (self.home / "GnuradioConfig.cmake").touch()
        version = self.home / "GnuradioConfigVersion.cmake"
        version.write_text("set(PACKAGE_VERSION 3.10.5.0)")
        options = "-S", SOURCE, "-B", "build", f"-DGnuradio_DIR={self.home}"
        result = self.call(shutil.which("cmake"), *options, status=1)
        line = "  gr-gpsk needs GNU Radio 3.10.5.1 or later, but found 3.10.5.0."
        self.assertIn(line, result.stderr.splitlines())
        self.assertIn("conda", result.stderr)

    def test_the_conda_recipe_has_this_version(self):
        recipe = yaml.safe_load((SOURCE / "conda/recipe.yaml").read_text())
        self.assertEqual(recipe["package"]["version"], gpsk.__version__)


class Bindings(InstallTest):
    def definitions(self, text):
        (self.home / "GrPybind.cmake").write_text(text)
        (self.home / "ask.cmake").write_text(
            f"include([[{SOURCE}/cmake/pybind11_settings.cmake]])\n"
            'gnuradio_pybind11_definitions(found)\nmessage("${found}")\n'
        )
        cmake = shutil.which("cmake"), f"-DGnuradio_DIR={self.home}"
        return self.call(*cmake, "-P", "ask.cmake").stderr.strip()

    def test_they_take_the_abi_tags_that_gnuradio_gives_its_modules_and_no_others(self):
        plain = '# PYBIND11_STDLIB="_x"\npybind11_add_module(a ${PYBIND11_FILES})\n'
        tags = 'PYBIND11_COMPILER_TYPE=""', 'PYBIND11_BUILD_ABI=""'
        setting = f"target_compile_definitions(\n    a PUBLIC {' '.join(tags)})\n"
        self.assertEqual(self.definitions(plain), "")
        self.assertEqual(self.definitions(plain + setting * 3), ";".join(tags))

    def test_a_module_that_does_not_load_fails_the_build_unless_it_is_a_cross_build(self):
        module, stubs = self.home / "gpsk_python.py", self.home / "gpsk_python.pyi"
        module.write_text("raise ImportError('referenced unknown base type')")
        last_step = sys.executable, SOURCE / "cmake/stubs.py", module
        error = self.call(*last_step, status=1).stderr
        self.assertRegex(error, "load it: referenced unknown base type\n.*pybind11")
        self.assertFalse(stubs.exists())
        self.call(*last_step, "--cross")
        self.assertIn("__getattr__", stubs.read_text())


class Includes(InstallTest):
    def check(self, *arguments, status):
        script = SOURCE / ".ci/includes.py"
        return self.call(sys.executable, script, *arguments, ".", status=status).stdout

    def test_what_neither_a_source_nor_its_own_header_includes_is_added(self):
        (self.home / "sorted.h").write_text(HEADER)
        source = self.home / "sorted.cc"
        source.write_text(PREAMBLE + BODY)
        self.assertIn("sorted.cc: std::sort needs <algorithm>", self.check(status=1))
        self.check("--fix", status=0)
        added = "\n#include <algorithm>\n#include <chrono>\n#include <fmt/ranges.h>\n"
        self.assertEqual(source.read_text(), PREAMBLE + added + BODY)
        self.assertEqual(self.check(status=0), "")

    def test_a_name_that_the_table_lacks_is_not_passed_over(self):
        (self.home / "new.cc").write_text("std::novelty value;\n")
        self.assertIn("add std::novelty to", self.check("--fix", status=1))


if __name__ == "__main__":
    unittest.main()
