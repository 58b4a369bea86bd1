# SPDX-License-Identifier: GPL-3.0-or-later
"""A tar as a store. It is read in place: nothing in it is ever written to disk."""

import bz2
import gzip
import lzma
import math
import posixpath
import re
import tarfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from .document import escaped
from .stores import MAX_MEMBERS, Packed, most_unpacked_bytes, open_input

_MAX_LINKS = 8
# tarfile holds long names, pax headers and sparse maps in memory, whatever their size.
_MAX_HEADER_BYTES = 1 << 20  # of one file
_MAX_LISTING_BYTES = 64 << 20  # of all
_ENTRY_BYTES = 100  # about what Python takes for a pax field or a sparse extent
_DECOMPRESSORS: dict[bytes, Any] = {
    rb"\x1f\x8b\x08": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00|\x5d\x00\x00": lzma.open,
}
_DAMAGE = (tarfile.TarError, EOFError, zlib.error, lzma.LZMAError, OSError)


class _TooLarge(Exception):
    """Not a TarError, some of which tarfile takes for the end of the archive."""


class _Bounded:
    """A tar's bytes, which refuses a read or a seek before it costs time or memory."""

    def __init__(self, file: IO[bytes], most: int) -> None:
        self._file, self._most = file, most
        self.header_room: float = _MAX_HEADER_BYTES
        self.tell, self.seekable = file.tell, file.seekable

    def check(self, size: int) -> None:
        if size > self._most:
            raise _TooLarge(Packed.EXPANDS)

    def read(self, size: int) -> bytes:
        self.header_room -= size
        if size < 0 or self.header_room < 0:
            raise tarfile.TarError(f"a header claims {size} bytes")
        data = self._file.read(size)
        self.check(self.tell())
        return data

    def seek(self, position: int) -> int:
        self.check(position)
        return self._file.seek(position)


class Archive(Packed):
    """The files in a tar, plain or compressed with gzip, bzip2 or xz."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        with self._open_tar() as (tar, content):
            try:
                self._list(tar, content)
            except (ValueError, IndexError, OverflowError, RecursionError) as error:
                raise tarfile.TarError("a header is not valid") from error

    def has(self, name: str) -> bool:
        return self._resolve(name) in self._members

    def size(self, name: str) -> int:
        return int(self._members[self._resolve(name)].size)

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        # Channels that shared a decompressor would rewind it for every chunk.
        with self._open_tar() as (tar, content):
            content.header_room = math.inf
            file = tar.extractfile(self._members[self._resolve(name)])
            assert file is not None  # _resolve gives only regular files
            with file:
                yield file

    def _list(self, tar: tarfile.TarFile, content: _Bounded) -> None:
        listed = unpacked = 0
        for count, member in enumerate(tar):
            if member.size < 0:
                raise tarfile.TarError(f"a header claims {member.size} bytes")
            if count == MAX_MEMBERS:
                raise _TooLarge(f"it lists over {MAX_MEMBERS} files")
            if (listed := listed + _listing_bytes(member)) > _MAX_LISTING_BYTES:
                raise _TooLarge(f"its headers take over {_MAX_LISTING_BYTES >> 20} MiB")
            content.check(unpacked := unpacked + member.size)  # a sparse file's holes too
            content.header_room = _MAX_HEADER_BYTES
            self._members[posixpath.normpath(member.name)] = member
        content.header_room = math.inf
        # A decompressor checks its CRC at the end. tarfile stops at a damaged header.
        has_more = False
        while rest := content.read(_MAX_HEADER_BYTES):
            has_more = has_more or rest.count(0) < len(rest)
        if has_more:
            problem = "what follows a damaged header or the tar's end is not read"
            self.notes.append(escaped(f"{self._path}: {problem}"))

    def _resolve(self, name: str) -> str:
        """The regular member that a name leads to through links, or else ""."""
        for _ in range(_MAX_LINKS):
            member = self._members.get(name)
            if member is None or not (member.isreg() or member.issym() or member.islnk()):
                break
            if member.isreg():
                return name
            folder = posixpath.dirname(name) if member.issym() else ""
            name = posixpath.normpath(posixpath.join(folder, member.linkname))
        return ""

    @contextmanager
    def _open_tar(self) -> Iterator[tuple[tarfile.TarFile, _Bounded]]:
        with open_input(self._path) as file:
            try:
                most = most_unpacked_bytes(self._path.stat().st_size)
                content: Any = _Bounded(_decompressed(file), most)
                with _start(content) as tar:
                    yield tar, content
            except _TooLarge as error:
                raise self._too_large(error) from error
            except _DAMAGE as error:
                raise ValueError(
                    escaped(f"{self._path}: not a whole tar archive ({error})")
                ) from error


def _decompressed(file: IO[bytes]) -> Any:
    head = file.read(tarfile.BLOCKSIZE)
    file.seek(0)
    for signature, decompressor in _DECOMPRESSORS.items():
        if re.match(signature, head):
            return decompressor(file)
    return file


def _start(content: IO[bytes]) -> tarfile.TarFile:
    try:
        return tarfile.TarFile(fileobj=content)  # which reads the first header
    except (tarfile.ReadError, ValueError, IndexError, RecursionError) as error:
        raise tarfile.TarError("it does not start as a tar does") from error


def _listing_bytes(member: tarfile.TarInfo) -> int:
    texts = [member.name, member.linkname, *member.pax_headers]
    texts += member.pax_headers.values()
    entries = len(member.pax_headers) + len(member.sparse or ())
    return sum(map(len, texts)) + _ENTRY_BYTES * entries
