# SPDX-License-Identifier: GPL-3.0-or-later
"""A table that grows as a job runs. On a terminal its last row is live, above a bar."""

import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TextIO, TypeVar

from .progress import Bar

BAR_FORMAT = "{desc} {percentage:3.0f}% |{bar}| {elapsed}, {remaining} left"

Item = TypeVar("Item")  # what one row describes


@dataclass(frozen=True)
class Column(Generic[Item]):
    """A cell that is wider than its column pushes the rest of the row along."""

    heading: str
    width: int
    cell: Callable[[Item], str]
    align: str = ">"  # or "<"


class LiveTable(Generic[Item]):
    """Finished lines go to the file, if there is one, and the live row to stderr."""

    def __init__(self, file: TextIO | None, columns: Sequence[Column[Item]]) -> None:
        self._file, self._columns = file, columns
        self._live: _LiveRow | None = None

    def heading(self) -> str:
        return self._line(column.heading for column in self._columns)

    def row(self, item: Item) -> str:
        return self._line(column.cell(item) for column in self._columns)

    def print(self, *lines: str) -> None:
        """Print finished lines in the place of the live row, which ends."""
        if lines and self._file is not None:
            self.end_row()
            print(*lines, sep="\n", file=self._file, flush=True)

    def begin_row(
        self, total: float, label: str = "", done: float = 0, began: float | None = None
    ) -> None:
        """Open the live row and its bar, unless they are open or there is no terminal.

        began is the time.time() at which the work started, if that was earlier.
        """
        if self._live is None and sys.stderr is not None and sys.stderr.isatty():
            self._live = _LiveRow(total, label, done, began)

    def show(self, item: Item, done: float, label: str | None = None) -> None:
        """Update the live row, if it is open. done is out of begin_row()'s total."""
        if self._live is not None:
            self._live.show(self.row(item), done, label)

    def end_row(self) -> None:
        """Erase the live row. Call this before anything else is printed."""
        if self._live is not None:
            self._live.close()
            self._live = None

    def _line(self, cells: Iterable[str]) -> str:
        pairs = zip(cells, self._columns)
        return " ".join(f"{cell:{each.align}{each.width}}" for cell, each in pairs)


class _LiveRow:
    """Two lines on a terminal's stderr."""

    def __init__(
        self, total: float, label: str, done: float, began: float | None
    ) -> None:
        self._row = Bar(bar_format="{desc}", position=0, dynamic_ncols=True)
        self._bar = Bar(
            desc=label,
            total=total,
            initial=done,
            bar_format=BAR_FORMAT,
            position=1,
            smoothing=0,
            dynamic_ncols=True,
        )
        if began is not None:
            self._bar.start_t = began

    def show(self, row: str, done: float, label: str | None) -> None:
        self._row.set_description_str(row)
        if label is not None:
            self._bar.set_description_str(label, refresh=False)
        self._bar.update(done - self._bar.n)
        # An echoed "^C" would wrap at the right edge.
        print(end="\r", file=sys.stderr, flush=True)

    def close(self) -> None:
        self._bar.close()
        self._row.close()
