# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a recording's files are: in a folder, or in a tar that is read in place."""

import lzma
import posixpath
import tarfile
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import IO, Any, Protocol

from .document import MAX_DOCUMENT_BYTES, Fields, escaped, parse_document

_MAX_MEMBERS = 100_000
_MAX_LINKS = 8
# tarfile holds a long name or a pax header in memory, whatever size it claims.
_MAX_HEADER_BYTES = 1 << 20
_HEADER_TYPES = (b"L", b"K", b"x", b"X", b"g")
_DAMAGE = (tarfile.TarError, EOFError, zlib.error, lzma.LZMAError, OSError)


class Store(Protocol):
    """Files under POSIX names that are relative to one root."""

    def has(self, name: str) -> bool:
        """Whether there is such a file."""

    def size(self, name: str) -> int:
        """Its length in bytes."""

    def open(self, name: str) -> AbstractContextManager[IO[bytes]]:
        """A reader with a position of its own."""

    def path(self, name: str) -> Path:
        """The file on disk that holds it."""

    def label(self, name: str) -> str:
        """What messages call it."""

    def leaves(self, name: str) -> bool:
        """Whether it is a link to something outside the store."""


def load_document(store: Store, name: str) -> Fields:
    """Parse one of a store's JSON files."""
    with store.open(name) as file:
        data = file.read(min(store.size(name), MAX_DOCUMENT_BYTES + 1))
    return parse_document(data, store.label(name))


def open_input(path: Path) -> IO[bytes]:
    """Open a file without a buffer. One that cannot be opened is bad input."""
    try:
        return path.open("rb", buffering=0)
    except OSError as error:
        raise ValueError(f"cannot read {escaped(str(path))}: {error.strerror}") from error


class Folder:
    """The files in a folder."""

    def __init__(self, root: Path) -> None:
        self._root = root

    def has(self, name: str) -> bool:
        return posixpath.isfile(self.path(name))

    def size(self, name: str) -> int:
        return self.path(name).stat().st_size

    def open(self, name: str) -> AbstractContextManager[IO[bytes]]:
        return open_input(self.path(name))

    def path(self, name: str) -> Path:
        return self._root / name

    def label(self, name: str) -> str:
        return escaped(str(self.path(name)))

    def leaves(self, name: str) -> bool:
        return not self.path(name).resolve().is_relative_to(self._root.resolve())


class _Member(tarfile.TarInfo):
    @classmethod
    def frombuf(cls, buf: Any, encoding: str, errors: str) -> Any:
        member = super().frombuf(buf, encoding, errors)
        is_header = member.type in _HEADER_TYPES
        if member.size < 0 or (is_header and member.size > _MAX_HEADER_BYTES):
            raise tarfile.TarError(f"a header claims {member.size} bytes")
        return member


class Archive:
    """The files in a tar, plain or compressed with gzip, bzip2 or xz."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._members: dict[str, tarfile.TarInfo] = {}
        with self._open_tar() as tar:
            try:
                self._list(tar)
            except (ValueError, IndexError, OverflowError, RecursionError) as error:
                raise tarfile.TarError("a header is not valid") from error

    def names(self, suffix: str) -> list[str]:
        """The files that end in suffix, without the "._" twins that macOS adds."""
        return sorted(
            name
            for name in self._members
            if name.lower().endswith(suffix)
            and not posixpath.basename(name).startswith("._")
            and self.has(name)
        )

    def has(self, name: str) -> bool:
        return self._resolve(name) in self._members

    def size(self, name: str) -> int:
        return self._members[self._resolve(name)].size

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        # Channels that shared a decompressor would rewind it for every chunk.
        with self._open_tar() as tar:
            file = tar.extractfile(self._members[self._resolve(name)])
            assert file is not None  # _resolve gives only regular files
            with file:
                yield file

    def path(self, name: str) -> Path:
        return self._path

    def label(self, name: str) -> str:
        return escaped(f"{name} in {self._path}")

    def leaves(self, name: str) -> bool:
        return False

    def _list(self, tar: tarfile.TarFile) -> None:
        for count, member in enumerate(tar):
            if member.size < 0:
                raise tarfile.TarError(f"a header claims {member.size} bytes")
            if count == _MAX_MEMBERS:
                raise tarfile.TarError(f"it lists over {_MAX_MEMBERS} files")
            self._members[posixpath.normpath(member.name)] = member
        # A decompressor checks its CRC only at the very end.
        while tar.fileobj is not None and tar.fileobj.read(_MAX_HEADER_BYTES):
            pass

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
    def _open_tar(self) -> Iterator[tarfile.TarFile]:
        with open_input(self._path) as file:
            try:
                with tarfile.open(fileobj=file, tarinfo=_Member) as tar:
                    yield tar
            except _DAMAGE as error:
                cause = str(error)
                if "\n" in cause:  # tarfile lists each decompressor that it tried
                    cause = "it does not start as a tar does"
                raise ValueError(
                    escaped(f"{self._path}: not a whole tar archive ({cause})")
                ) from error
