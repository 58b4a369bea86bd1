# SPDX-License-Identifier: GPL-3.0-or-later
"""What the reader of a container's header is given."""

import os
from pathlib import Path

from .streams import Pipe

_MAX_PIPED_HEADER_BYTES = 1 << 20


def unread(count: int, place: str) -> str:
    """The warning for what may be samples."""
    return f"the {count:,} bytes {place} are not read"


class Source:
    """A file, or the start of a pipe. Its path and size are None for a pipe."""

    def __init__(self, descriptor: int, name: str, path: Path | None) -> None:
        self.name = name
        self.pipe = Pipe(descriptor, name, [path] if path else [])
        self.path = path if path and path.is_file() else None
        self.size = os.fstat(descriptor).st_size if self.path else None
        self.notes: list[str] = []
        self._descriptor = descriptor

    def read(self, position: int, count: int) -> bytes:
        """Fewer than count bytes only at the end. A pipe keeps them for its reader."""
        if self.size is not None:
            return os.pread(self._descriptor, count, min(position, self.size))
        if position + count > _MAX_PIPED_HEADER_BYTES:
            raise self.wrong("its header is too long for a pipe (name its file)")
        return self.pipe.peek(position + count)[position:]

    def file(self, kind: str) -> tuple[Path, int]:
        """The path and size of a kind of container that cannot be read in one pass."""
        if self.path is None or self.size is None:
            raise self.wrong(
                f"it is {kind}, which cannot come through a pipe (name its file)"
            )
        return self.path, self.size

    def wrong(self, problem: str) -> ValueError:
        return ValueError(f"{self.name}: {problem}")

    def note(self, warning: str) -> None:
        self.notes.append(f"{self.name}: {warning}")
