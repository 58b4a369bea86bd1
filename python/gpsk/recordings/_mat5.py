# SPDX-License-Identifier: GPL-3.0-or-later
"""The .mat files of MATLAB 5 to 7, Octave and SciPy, whose loadmat cannot stream.

A variable is an element, perhaps deflated, that holds elements: flags, dimensions, a
name, all the real parts, and all the imaginary parts.
"""

import copy
import math
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from ._arrays import MAX_VARIABLES, TOO_MANY, Array, Layout, ReadParts
from ._source import Source

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMERIC_CLASSES = range(6, 16)
_COMPLEX_FLAG = 0x800
_NUMBERS = dict(zip((1, 2, 3, 4, 5, 6, 7, 9, 12, 13), "bBhHiIfdqQ"))
_MAX_FIELD_BYTES = 4096  # of a name, or of the dimensions
_READ_BYTES = 1 << 16


class _Cursor:
    """Reads forward through one variable."""

    def __init__(self, source: Source, order: str, start: int, deflated: bool) -> None:
        self.source, self.order = source, order
        self.offset = 0  # in the inflated bytes
        self._position = start
        self._inflater = zlib.decompressobj() if deflated else None

    def damaged(self) -> ValueError:
        return self.source.wrong("the .mat file is cut off or damaged")

    def fork(self) -> "_Cursor":
        other = copy.copy(self)
        other._inflater = self._inflater and self._inflater.copy()
        return other

    def read(self, count: int) -> bytes:
        data = self._read_some(count)
        if len(data) < count:
            raise self.damaged()
        return data

    def skip_to(self, offset: int) -> None:
        if self._inflater is None:
            self._position += offset - self.offset
            self.offset = offset
        while self.offset < offset:
            self.read(min(offset - self.offset, _READ_BYTES))

    def check_end(self) -> None:
        """Read past the padding, to zlib's checksum."""
        if self._inflater and (len(self._read_some(8)) == 8 or not self._inflater.eof):
            raise self.damaged()

    def enter(self) -> tuple[int, int]:
        """Go to the next element's data, and return its type and length."""
        self.skip_to(self.offset + -self.offset % 8)
        [word] = struct.unpack(self.order + "I", self.read(4))
        if word >> 16:  # a small element has both in one word
            return word & 0xFFFF, word >> 16
        return word, struct.unpack(self.order + "I", self.read(4))[0]

    def field(self) -> bytes:
        _, length = self.enter()
        if length > _MAX_FIELD_BYTES:
            raise self.damaged()
        return self.read(length)

    def integers(self) -> list[int]:
        data = self.field()
        return list(struct.unpack_from(f"{self.order}{len(data) // 4}i", data))

    def _read_some(self, count: int) -> bytes:
        if self._inflater is None:
            data = self.source.read(self._position, count)
            self._position += len(data)
        else:
            data = self._inflate(self._inflater, count)
        self.offset += len(data)
        return data

    def _inflate(self, inflater: Any, count: int) -> bytes:
        data = bytearray()
        while len(data) < count and not inflater.eof:
            packed = self.source.read(self._position, min(count + 256, _READ_BYTES))
            try:
                more = inflater.decompress(packed, count - len(data))
            except zlib.error as error:
                raise self.damaged() from error
            if not packed and not more:
                break
            self._position += len(packed) - len(inflater.unconsumed_tail)
            data += more
        return bytes(data)


def complex_arrays(source: Source) -> dict[str, Array]:
    order = ">" if source.read(_HEADER_BYTES - 2, 2) == b"MI" else "<"
    arrays: dict[str, Array] = {}
    position = _HEADER_BYTES
    for _ in range(MAX_VARIABLES + 1):
        tag = source.read(position, 8)
        if not tag and position > _HEADER_BYTES:
            return arrays
        kind, length = struct.unpack(order + "II", tag.ljust(8, b"\0"))
        is_deflated = kind == _COMPRESSED
        start = partial(_Cursor, source, order, position + 8 * is_deflated, is_deflated)
        if found := _read_heading(start()):
            name, shape = found
            arrays[name] = Array(shape, partial(_open, start), length)
        position += 8 + length
    raise source.wrong(TOO_MANY)


def _read_heading(cursor: _Cursor) -> tuple[str, list[int]] | None:
    """The name and shape of a complex array, which is not a scalar."""
    kind, length = cursor.enter()
    if kind != _MATRIX:
        raise cursor.damaged()
    flags, *_ = (cursor.integers() if length else []) or [0]
    if not flags & _COMPLEX_FLAG or flags & 255 not in _NUMERIC_CLASSES:
        return None
    shape = cursor.integers()[::-1]  # MATLAB's first index changes fastest
    name = cursor.field().decode("latin-1")
    return (name, shape) if math.prod(shape) > 1 else None


@contextmanager
def _open(start: "partial[_Cursor]", layout: Layout) -> Iterator[ReadParts]:
    cursor = start()
    _read_heading(cursor)
    real = _Part(cursor, layout)
    cursor.skip_to(real.end)
    imaginary = _Part(cursor, layout)

    def read(first: int, count: int) -> tuple[Any, Any]:
        parts = real.read(first, count), imaginary.read(first, count)
        if first + count == layout.length:
            imaginary.cursors[-1].check_end()
        return parts

    yield read


class _Part:
    """The real or the imaginary parts. Each may be stored in a narrower type."""

    def __init__(self, cursor: _Cursor, layout: Layout) -> None:
        kind, length = cursor.enter()
        self._number = np.dtype(cursor.order + _NUMBERS.get(kind, "b"))
        size = layout.length * layout.channels * self._number.itemsize
        if kind not in _NUMBERS or length != size:
            raise cursor.damaged()
        self.end = cursor.offset + length
        runs = 1 if layout.is_interleaved else layout.channels
        self._stride = length // runs // layout.length
        self._starts = range(cursor.offset, self.end, length // runs)
        self.cursors = []
        for start in self._starts:
            cursor.skip_to(start)
            self.cursors.append(cursor.fork())

    def read(self, first: int, count: int) -> Any:
        columns = []
        for cursor, start in zip(self.cursors, self._starts):
            cursor.skip_to(start + first * self._stride)
            data = cursor.read(count * self._stride)
            columns.append(np.frombuffer(data, self._number).reshape(count, -1))
        return np.hstack(columns)
