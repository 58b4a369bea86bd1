# SPDX-License-Identifier: GPL-3.0-or-later
"""MATLAB's .mat: picks a complex array, and shows it as a file of interleaved cf32."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np

from . import _mat5, _mat73
from ._arrays import Array, Layout, ReadParts, find_layout
from ._source import Source
from .datatypes import CF32
from .document import shown
from .metadata import Metadata
from .stores import Folder
from .tracks import Track

SIGNATURE = rb"MATLAB \d\.\d MAT-file"

_LISTED_NAMES = 8
# With the mark of its byte order. The text before it may say 7.0 in an HDF5 file.
_VERSION_AT, _HDF5_VERSIONS = 124, (b"\0\2IM", b"\2\0MI")
_SETTINGS_BYTES = 1 << 16  # more than headers and a few settings take


def open_track(source: Source, variable: str | None) -> Track:
    """The array of this name, or else the only complex one."""
    path, size = source.file("a .mat file")
    version = _mat73 if source.read(_VERSION_AT, 4) in _HDF5_VERSIONS else _mat5
    arrays = version.complex_arrays(source)
    names = [name for name in arrays if variable in (None, name)]
    if not arrays:
        raise source.wrong(
            "it has no complex array outside structs and cells (save complex(I, Q))"
        )
    if len(names) != 1:
        listed = ", ".join(map(shown, list(arrays)[:_LISTED_NAMES]))
        more = " and more" * (len(arrays) > _LISTED_NAMES)
        raise source.wrong(
            f"its complex arrays are {listed}{more} (name one, as {source.name}:NAME)"
        )
    array = arrays[names[0]]
    if variable is None and size > 2 * array.stored_bytes + _SETTINGS_BYTES:
        source.note(
            f"only {shown(names[0])} is read, and most of the file is in real arrays, "
            "structs or cells"
        )
    layout = find_layout(array.shape, source.name)
    store = _Converted(path, array, layout)
    return Track(store, path.name, Metadata(CF32, layout.channels))


class _Converted(Folder):
    def __init__(self, path: Path, array: Array, layout: Layout) -> None:
        super().__init__(path.parent)
        self._array, self._layout = array, layout

    def size(self, name: str) -> int:
        return self._layout.length * self._layout.channels * CF32.size

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        with self._array.open(self._layout) as read:
            file: Any = _Interleaved(read, self._layout.channels)
            yield file


class _Interleaved(io.RawIOBase):
    def __init__(self, read: ReadParts, channels: int) -> None:
        self._read, self._channels, self._next = read, channels, 0

    def seek(self, position: int, whence: int = 0) -> int:
        self._next = position // (self._channels * CF32.size)
        return position

    def readinto(self, buffer: Any) -> int:
        samples = np.frombuffer(buffer, np.complex64).reshape(-1, self._channels)
        with np.errstate(over="ignore", invalid="ignore"):
            samples.real, samples.imag = self._read(self._next, len(samples))
        self._next += len(samples)
        return samples.nbytes
