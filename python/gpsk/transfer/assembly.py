# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts files together from packets that come in any order, or not at all."""

from collections.abc import Iterator
from pathlib import Path

from ._layout import sufficient_percent
from ._repair import Repairs
from ._store import Range as Range
from ._store import SparseFile, Store
from .packets import (
    ForeignPacket,
    Identity,
    RepairPacket,
    UnknownVersion,
    decode_either,
    identify,
)

MOST_FILES = 16  # that are collected at once
READ_BYTES = 1 << 20
_STREAM_MAGIC = b"GS"


class Assembly:
    """The parts of one file that have arrived."""

    def __init__(self, identity: Identity, folder: Path | None) -> None:
        self.identity = identity
        self.received = 0  # distinct bytes, with those that were restored
        self.packets = 0
        self.verified = False  # every byte is here, and the hash is right
        self._store = Store(folder)
        self._file = SparseFile(self._store)
        self._repairs = Repairs(self._file, self._store)
        self._packet_size = 1  # the most that a packet has held

    def close(self) -> None:
        self._store.close()

    def add(self, offset: int, data: bytes) -> None:
        """Keep those of the bytes that are new."""
        if self._file.write(offset, data):
            self._repairs.notice(offset, offset + len(data))
        self._count(data)

    def add_repair(self, packet: RepairPacket) -> None:
        """Restore the packet's block, or keep the packet until that is possible."""
        if self.received < self.identity.size:
            self._repairs.add(packet)
        self._count(packet.data)

    def restored(self) -> int:
        """The bytes that came from repair packets."""
        return self._repairs.restored

    def loss(self) -> float:
        """The share of the bytes that no data packet brought."""
        size = self.identity.size
        return 1 - (self.received - self.restored()) / size if size else 0.0

    def sufficient_repair(self) -> int | None:
        """The percentage that makes up for such a loss, if one does."""
        size = max(self.identity.size, 1)
        return sufficient_percent(size, self._packet_size, self.loss())

    def missing(self) -> list[Range]:
        return self._file.gaps(0, self.identity.size)

    def pieces(self) -> Iterator[tuple[int, bytes]]:
        """Each offset with the bytes that arrived for it, in order."""
        return self._file.pieces(READ_BYTES)

    def _count(self, data: bytes) -> None:
        self.packets += 1
        self._packet_size = max(self._packet_size, len(data))
        has_grown, self.received = self._file.length > self.received, self._file.length
        if self.received == self.identity.size and (has_grown or self.packets == 1):
            self.verified = identify(data for _, data in self.pieces()) == self.identity


class Collector:
    """Sorts PDUs by their file, and keeps its temporary data in folder."""

    batch_seconds = 0.05

    def __init__(self, folder: Path | None = None) -> None:
        self.complete: Assembly | None = None  # the first file that was verified
        self.foreign_packets = 0
        self.stream_packets = 0  # among those
        self.unknown_version: str | None = None
        self._folder = folder
        self._files: dict[Identity, Assembly] = {}
        self._packets = 0

    def close(self) -> None:
        for assembly in self._files.values():
            assembly.close()

    def add(self, pdu: bytes) -> None:
        try:
            packet = decode_either(pdu)
        except ForeignPacket as error:
            self.foreign_packets += 1
            self.stream_packets += pdu.startswith(_STREAM_MAGIC)
            if isinstance(error, UnknownVersion):
                self.unknown_version = str(error)
            return
        self._packets += 1
        if self.complete and packet.file != self.complete.identity:
            return
        assembly = self._files.get(packet.file) or self._begin(packet.file)
        if isinstance(packet, RepairPacket):
            assembly.add_repair(packet)
        else:
            assembly.add(packet.offset, packet.data)
        if assembly.verified:
            self.complete = assembly

    def tend(self) -> None:
        """A file has nothing that falls due."""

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
