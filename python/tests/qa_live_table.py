# SPDX-License-Identifier: GPL-3.0-or-later
"""The table of gpsk sim and gpsk link: finished lines, and a live row on a terminal."""

import io
import unittest
from contextlib import redirect_stderr

from gnuradio.gpsk.cli.common.live_table import Column, LiveTable

COLUMNS = [Column("name", 6, str, align="<"), Column("size", 5, lambda s: str(len(s)))]
FINISHED = "name    size\ndone       4\n"


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Table(unittest.TestCase):
    def printed(self, stderr):
        file = io.StringIO()
        with redirect_stderr(stderr):
            table = LiveTable(file, COLUMNS)
            table.print(table.heading())
            table.begin_row(4)
            table.show("ab", 1, "step 1")
            table.print(table.row("done"))
            table.show("late", 2)
        return file.getvalue(), stderr.getvalue()

    def test_without_a_terminal_there_are_only_finished_lines(self):
        self.assertEqual(self.printed(io.StringIO()), (FINISHED, ""))

    def test_a_terminal_has_the_live_row_until_a_line_is_printed(self):
        finished, live = self.printed(Terminal())
        self.assertEqual(finished, FINISHED)
        self.assertIn("ab         2", live)
        self.assertNotIn("late", live)


if __name__ == "__main__":
    unittest.main()
