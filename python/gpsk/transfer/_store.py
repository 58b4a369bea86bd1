# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps received data on disk, in the order of its arrival.

So disk follows the bytes that were received and memory the number of gaps, whatever size
or offset a packet claims.
"""

import os
import tempfile
from array import array
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..files import naming

Range = tuple[int, int]  # the first byte, and the one after the last


class Store:
    """A temporary file that only grows."""

    def __init__(self, folder: Path | None) -> None:
        self._file = tempfile.TemporaryFile(dir=folder)
        self._place = f"the received data in {folder or tempfile.gettempdir()}"
        self._length = self._flushed = 0

    def close(self) -> None:
        with suppress(OSError):  # a full disk was reported when it was met
            self._file.close()

    def append(self, data: bytes) -> int:
        """Returns where the data is."""
        with naming(self._place):
            self._file.write(data)
        self._length += len(data)
        return self._length - len(data)

    def read(self, place: int, length: int) -> bytes:
        if self._flushed < self._length:
            with naming(self._place):
                self._file.flush()
            self._flushed = self._length
        return os.pread(self._file.fileno(), length, place)


class SparseFile:
    """Some ranges of a file's bytes."""

    def __init__(self, store: Store) -> None:
        self.length = 0  # of all the ranges together
        self._store = store
        # Disjoint extents in order. A lossy link makes many, so they are not objects.
        self._starts, self._stops, self._stored_at = array("q"), array("q"), array("q")

    def write(self, offset: int, data: bytes) -> int:
        """Keep those of the bytes that are new, and return how many those are."""
        before = self.length
        for start, stop in self.gaps(offset, offset + len(data)):
            stored_at = self._store.append(data[start - offset:stop - offset])
            self._note(start, stop, stored_at)
            self.length += stop - start
        return self.length - before

    def has(self, start: int, stop: int) -> bool:
        index = bisect_right(self._stops, start)
        while start < stop:
            if index == len(self._starts) or self._starts[index] > start:
                return False
            start, index = self._stops[index], index + 1
        return True

    def gaps(self, start: int, stop: int) -> list[Range]:
        gaps = []
        for first, last, _ in self._extents(start, stop):
            if first > start:
                gaps.append((start, first))
            start = last
        return gaps + [(start, stop)] if start < stop else gaps

    def read(self, start: int, stop: int) -> bytes:
        """A range that has no gap."""
        read = self._store.read
        return b"".join([read(at, b - a) for a, b, at in self._extents(start, stop)])

    def pieces(self, most_bytes: int) -> Iterator[tuple[int, bytes]]:
        """Each offset with its bytes, in order."""
        for start, stop, at in zip(self._starts, self._stops, self._stored_at):
            for offset in range(start, stop, most_bytes):
                length = min(most_bytes, stop - offset)
                yield offset, self._store.read(at + offset - start, length)

    def _extents(self, start: int, stop: int) -> Iterator[tuple[int, int, int]]:
        """What is here of a range: each part's start, stop and place in the store."""
        for index in range(bisect_right(self._stops, start), len(self._starts)):
            first = max(self._starts[index], start)
            if first >= stop:
                return
            place = self._stored_at[index] + first - self._starts[index]
            yield first, min(self._stops[index], stop), place

    def _note(self, start: int, stop: int, stored_at: int) -> None:
        index = bisect_right(self._stops, start)
        if index > 0 and self._stops[index - 1] == start:
            if self._stored_at[index - 1] + start - self._starts[index - 1] == stored_at:
                self._stops[index - 1] = stop
                return
        self._starts.insert(index, start)
        self._stops.insert(index, stop)
        self._stored_at.insert(index, stored_at)
