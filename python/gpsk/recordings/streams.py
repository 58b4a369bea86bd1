# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings of unknown length: headerless pipes, and this module's own stream.

The stream is MAGIC and then records, each a four-letter kind, a length (uint32,
little-endian) and that many bytes. docs/recordings.md specifies it.
"""

import fcntl
import math
import os
import select
import struct
import time
from collections.abc import Generator, Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from .document import MAX_DOCUMENT_BYTES, parse_document
from .metadata import Metadata, read_metadata
from .recording import Chunk, Recording, chunk_samples, cut_sample_note

MAGIC = b"gpsk-stream-v1\r\n"
RECORD = struct.Struct("<4sI")
METADATA, SAMPLES, GAP, END = b"META", b"DATA", b"LOST", b"DONE"

_POLL_MILLISECONDS = 100  # how long a silent pipe can delay stopping a flowgraph
_FILL_SECONDS = 0.0005  # for a writer to add more, before a short chunk is passed on
_PIPE_BYTES = 1 << 20  # the most that Linux grants by default; 64 KiB costs many wake-ups


class Pipe:
    """A file descriptor that is read once, from start to end."""

    def __init__(self, descriptor: int, name: str, files: list[Path]) -> None:
        self.name = name
        self.files = files
        self._descriptor = descriptor
        self._held = bytearray()
        self._poller = select.poll()
        self._poller.register(descriptor, select.POLLIN)
        self._capacity = 0
        with suppress(OSError, AttributeError):  # it may be a file, or not on Linux
            self._capacity = fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)

    def take(self, least: int, most: int, unit: int = 1) -> Generator[None, None, bytes]:
        """Yield while waiting, then return from least to most bytes, in whole units.

        Only the end of the pipe gives fewer than least.
        """
        return bytes((yield from self.gather(least, most, unit)))

    def gather(
        self, least: int, most: int, unit: int = 1
    ) -> Generator[None, None, memoryview]:
        """As take, but into fresh memory that is the caller's, with no further copy."""
        data = np.empty(most, np.uint8).data
        count = min(len(self._held), most)
        data[:count] = self._held[:count]
        del self._held[:count]
        while count < most:
            if self._poller.poll(_POLL_MILLISECONDS if count < least else 0):
                if not (length := os.readv(self._descriptor, [data[count:]])):
                    break
                count += length
                # Waking for each of a writer's small pieces would cost more than copying.
                if least <= count < most and length < self._capacity // 2:
                    time.sleep(_FILL_SECONDS)
            elif count < least:
                yield None
            else:
                break
        whole = count if count < least else count // unit * unit
        self._held[:0] = data[whole:count]
        return data[:whole]

    def read(self, count: int) -> bytes:
        """Wait for count bytes, or for the end."""
        taking = self.take(count, count)
        try:
            while True:
                next(taking)
        except StopIteration as done:
            return bytes(done.value)

    def peek(self, count: int) -> bytes:
        """As read, but the bytes stay to be read again."""
        data = self.read(count)
        self._held[:0] = data
        return data


class HeaderlessPipe(Recording):
    """Plain samples, perhaps after a header, passed on as soon as they arrive."""

    def __init__(self, pipe: Pipe, metadata: Metadata) -> None:
        super().__init__(pipe.name, metadata, pipe.files)
        self._pipe = pipe
        self._stride = metadata.stride
        self._left = math.inf if metadata.data_bytes is None else metadata.data_bytes
        pipe.read(sum(capture.header_bytes for capture in metadata.captures))

    def poll(self) -> Iterator[Chunk | None]:
        if (yield from self._samples()):
            if (yield from self._pipe.take(1, 1)):
                self.notes.append(f"{self.name}: data after its end is ignored")

    def _samples(self) -> Generator[Chunk | None, None, bool]:
        """Those that are left. Returns whether they ended before the pipe did."""
        stride = self._stride
        while self._left >= stride:
            most = int(min(stride * chunk_samples(self.channels), self._left))
            data = yield from self._pipe.gather(stride, most, stride)
            if len(data) < stride:
                if data:
                    self.notes.append(cut_sample_note(self.name, len(data)))
                elif self._left < math.inf:
                    self.notes.append(f"{self.name}: it ends before its header says")
                return False
            self._left -= len(data)
            self._checks[0].see(data)
            yield Chunk(self.datatype.decode(data, self.channels), False)
        return True


class Stream(Recording):
    """What a writer sends to "-"."""

    def __init__(self, pipe: Pipe) -> None:
        start = pipe.read(len(MAGIC) + RECORD.size).removeprefix(MAGIC)
        kind, length = RECORD.unpack(start.ljust(RECORD.size))
        if kind != METADATA or length > MAX_DOCUMENT_BYTES:
            raise ValueError(f"{pipe.name}: the stream's metadata is missing or damaged")
        metadata = read_metadata(parse_document(pipe.read(length), pipe.name))
        super().__init__(pipe.name, metadata, pipe.files)
        self._pipe = pipe
        self._stride = metadata.stride

    def poll(self) -> Iterator[Chunk | None]:
        stride = self._stride
        after_gap = False
        while True:
            header = yield from self._pipe.take(RECORD.size, RECORD.size)
            if len(header) < RECORD.size:
                break
            kind, length = RECORD.unpack(header)
            if (kind, length) == (END, 0):
                if (yield from self._pipe.take(1, 1)):
                    self.notes.append(f"{self.name}: data after its end is ignored")
                return
            if (kind, length) == (GAP, 0):
                after_gap = True
            elif kind != SAMPLES or length % stride:
                raise ValueError(f"{self.name}: a record of the stream is damaged")
            while length:
                most = min(length, stride * chunk_samples(self.channels))
                data = yield from self._pipe.gather(stride, most, stride)
                if len(data) < stride:
                    break
                yield Chunk(self.datatype.decode(data, self.channels), after_gap)
                after_gap = False
                length -= len(data)
        self.cut_off = True
        self.notes.append(f"{self.name}: the stream was cut off before its end")
