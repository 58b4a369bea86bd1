# SPDX-License-Identifier: GPL-3.0-or-later
"""CMake refuses what is too old, and the lint finds and adds missing includes."""

import shutil
import sys
import unittest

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
