# SPDX-License-Identifier: GPL-3.0-or-later
"""A zip as a store. Like a tar, it is read in place."""

import io
import posixpath
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from .document import escaped
from .stores import MAX_MEMBERS, Packed, most_unpacked_bytes

SIGNATURE = rb"PK\x03\x04.\x00"

_MAX_LISTING_BYTES = 16 << 20  # zipfile reads the directory whole, and makes it tenfold
# zipfile's other methods inflate whatever they are given at once.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_ENCRYPTED = 1
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    EOFError,
    OSError,
    OverflowError,
    NotImplementedError,
    UnicodeError,
)


class _BoundedReads(io.FileIO):
    def read(self, size: int | None = -1) -> bytes:
        if size is not None and size > _MAX_LISTING_BYTES:
            raise zipfile.BadZipFile(f"its directory has over {_MAX_LISTING_BYTES} bytes")
        return super().read(-1 if size is None else size)


class Zip(Packed):
    """Call close() when its files have been read."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        with self._naming_damage():
            self._file = _BoundedReads(path)
        try:
            self._list()
        except ValueError:
            self.close()
            raise

    def close(self) -> None:
        self._file.close()

    def has(self, name: str) -> bool:
        return name in self._members

    def size(self, name: str) -> int:
        return int(self._members[name].file_size)

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        member = self._members[name]
        if member.flag_bits & _ENCRYPTED or member.compress_type not in _METHODS:
            problem = "it is encrypted, or not packed by deflate (unzip it)"
            raise ValueError(f"{self.label(name)}: {problem}")
        with self._naming_damage(), self._zip.open(member) as file:
            yield file

    def _list(self) -> None:
        with self._naming_damage():
            self._zip: zipfile.ZipFile = zipfile.ZipFile(self._file)
        members = [m for m in self._zip.infolist() if not m.filename.endswith("/")]
        unpacked = sum(member.file_size for member in members)
        if len(members) > MAX_MEMBERS:
            raise self._too_large(f"it lists over {MAX_MEMBERS} files")
        if unpacked > most_unpacked_bytes(self._path.stat().st_size):
            raise self._too_large(self.EXPANDS)
        for member in members:
            self._members[posixpath.normpath(member.filename.replace("\\", "/"))] = member

    @contextmanager
    def _naming_damage(self) -> Iterator[None]:
        try:
            yield
        except _DAMAGE as error:
            raise ValueError(
                escaped(f"{self._path}: not a whole zip archive ({error})")
            ) from error
