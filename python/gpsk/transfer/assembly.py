# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts files together from packets that come in any order, or not at all.

Data is appended to a temporary file as it arrives. So disk follows the bytes that were
received and memory the number of gaps, whatever size or offset a packet claims.
"""

import os
import tempfile
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ..files import naming
from .packets import ForeignPacket, Identity, Packet, UnknownVersion, identify

MOST_FILES = 16  # that are collected at once
READ_BYTES = 1 << 20

Range = tuple[int, int]  # the first byte, and the one after the last


@dataclass(slots=True)
class _Extent:
    start: int
    stop: int
    stored_at: int


class Assembly:
    """The parts of one file that have arrived."""

    def __init__(self, identity: Identity, folder: Path | None) -> None:
        self.identity = identity
        self.received = 0  # distinct bytes
        self.packets = 0
        self.verified = False  # every byte is here, and the hash is right
        self._extents: list[_Extent] = []  # in order, and disjoint
        self._store = tempfile.TemporaryFile(dir=folder)
        self._place = f"the received data in {folder or tempfile.gettempdir()}"

    def close(self) -> None:
        with suppress(OSError):  # a full disk was reported when it was met
            self._store.close()

    def add(self, offset: int, data: bytes) -> None:
        """Keep those of the bytes that are new."""
        self.packets += 1
        gaps = self._gaps(offset, offset + len(data))
        for start, stop in gaps:
            with naming(self._place):
                self._store.write(data[start - offset:stop - offset])
            self._note(_Extent(start, stop, self.received))
            self.received += stop - start
        if self.received == self.identity.size and (gaps or self.packets == 1):
            self.verified = identify(data for _, data in self.pieces()) == self.identity

    def missing(self) -> list[Range]:
        return self._gaps(0, self.identity.size)

    def pieces(self) -> Iterator[tuple[int, bytes]]:
        """Each offset with the bytes that arrived for it, in order."""
        with naming(self._place):
            self._store.flush()
        for extent in self._extents:
            for offset in range(extent.start, extent.stop, READ_BYTES):
                length = min(READ_BYTES, extent.stop - offset)
                place = extent.stored_at + offset - extent.start
                yield offset, os.pread(self._store.fileno(), length, place)

    def _first_after(self, offset: int) -> int:
        return bisect_right(self._extents, offset, key=lambda extent: extent.stop)

    def _gaps(self, start: int, stop: int) -> list[Range]:
        gaps = []
        for index in range(self._first_after(start), len(self._extents)):
            extent = self._extents[index]
            if extent.start >= stop:
                break
            if extent.start > start:
                gaps.append((start, extent.start))
            start = extent.stop
        return gaps + [(start, stop)] if start < stop else gaps

    def _note(self, new: _Extent) -> None:
        index = self._first_after(new.start)
        if index > 0:
            last = self._extents[index - 1]
            stored_to = last.stored_at + last.stop - last.start
            if (last.stop, stored_to) == (new.start, new.stored_at):
                last.stop = new.stop
                return
        self._extents.insert(index, new)


class Collector:
    """Sorts PDUs by their file, and keeps its temporary data in folder."""

    def __init__(self, folder: Path | None = None) -> None:
        self.complete: Assembly | None = None  # the first file that was verified
        self.foreign_packets = 0
        self.unknown_version: str | None = None
        self._folder = folder
        self._files: dict[Identity, Assembly] = {}
        self._packets = 0

    def close(self) -> None:
        for assembly in self._files.values():
            assembly.close()

    def add(self, pdu: bytes) -> None:
        try:
            packet = Packet.decode(pdu)
        except ForeignPacket as error:
            self.foreign_packets += 1
            if isinstance(error, UnknownVersion):
                self.unknown_version = str(error)
            return
        self._packets += 1
        if self.complete and packet.file != self.complete.identity:
            return
        assembly = self._files.get(packet.file) or self._begin(packet.file)
        assembly.add(packet.offset, packet.data)
        if assembly.verified:
            self.complete = assembly

    def best(self) -> Assembly | None:
        """The complete file, or else the one of which the most has arrived."""
        if self.complete or not self._files:
            return self.complete
        return max(self._files.values(), key=lambda each: each.received)

    def other_packets(self) -> int:
        """The packets of files other than the best."""
        best = self.best()
        return self._packets - (best.packets if best else 0)

    def _begin(self, identity: Identity) -> Assembly:
        if len(self._files) == MOST_FILES:
            least = min(self._files.values(), key=lambda each: each.received)
            self._files.pop(least.identity).close()
        self._files[identity] = Assembly(identity, self._folder)
        return self._files[identity]
