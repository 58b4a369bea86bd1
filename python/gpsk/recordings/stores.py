# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a recording's files are, and the usual case: a folder."""

import posixpath
from contextlib import AbstractContextManager
from pathlib import Path
from typing import IO, Any, Protocol

from .document import MAX_DOCUMENT_BYTES, Fields, escaped, parse_document

MAX_MEMBERS = 100_000  # of an archive
# Samples are noisy and hardly shrink. Only a short archive may be nearly all silence.
_FREE_BYTES = 256 << 20
_MAX_EXPANSION = 1000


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


def most_unpacked_bytes(file_bytes: int) -> int:
    """What a compressed file of this size may hold."""
    return _FREE_BYTES + _MAX_EXPANSION * file_bytes


class Packed(Store):
    """What every kind of archive has in common."""

    EXPANDS = f"it expands to over {_MAX_EXPANSION} times its size"

    def __init__(self, path: Path) -> None:
        self._path = path
        self._members: dict[str, Any] = {}
        self.notes: list[str] = []

    def names(self, suffix: str) -> list[str]:
        """The files that end in suffix, without the "._" twins that macOS adds."""
        return sorted(
            name
            for name in self._members
            if name.lower().endswith(suffix)
            and not posixpath.basename(name).startswith("._")
            and self.has(name)
        )

    def path(self, name: str) -> Path:
        return self._path

    def label(self, name: str) -> str:
        return escaped(f"{name} in {self._path}")

    def leaves(self, name: str) -> bool:
        return False

    def _too_large(self, reason: object) -> ValueError:
        remedy = "if you trust it, unpack it first"
        return ValueError(escaped(f"{self._path}: {reason} ({remedy})"))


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
