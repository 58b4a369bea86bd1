# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes what arrived where the user asked, never a part of a file over a whole one."""

import itertools
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from ..files import atomic_output, check_output
from .assembly import READ_BYTES, Assembly

# Gaps become zeros only within these limits, since their length is a claim from the air.
FREE_ZEROS = 64 << 20
ZEROS_PER_BYTE = 16


@dataclass(frozen=True)
class Saved:
    """Where the data went."""

    name: str
    packed: bool  # its gaps were left out rather than filled with zeros
    beside: bool = False  # of a file that was in the way


class Destination:
    """A path, or stdout for "-". Making one raises ValueError if it cannot be written."""

    def __init__(self, name: str) -> None:
        self._path = None if name == "-" else Path(name)
        if self._path:
            check_output(self._path)

    def scratch_folder(self) -> Path | None:
        """The output's own folder if it has one, since /tmp may be small or in memory."""
        if self._path is None or (self._path.exists() and not self._path.is_file()):
            return None
        return self._path.resolve().parent

    def save(self, assembly: Assembly) -> Saved:
        zeros = assembly.identity.size - assembly.received
        packed = zeros > FREE_ZEROS + ZEROS_PER_BYTE * assembly.received
        if self._path is None:
            _write(assembly, sys.stdout.buffer, packed)
            sys.stdout.buffer.flush()
            return Saved("-", packed)
        path = self._path
        if not assembly.verified and path.is_file():
            path = _unused_name(path)
        with atomic_output(path) as file:
            _write(assembly, file, packed)
        return Saved(str(path), packed, path != self._path)


def _unused_name(path: Path) -> Path:
    endings = itertools.chain([""], (f"-{n}" for n in itertools.count(2)))
    names = (path.with_name(f"{path.name}.partial{ending}") for ending in endings)
    return next(name for name in names if not name.exists() and not name.is_symlink())


def _write(assembly: Assembly, file: BinaryIO, packed: bool) -> None:
    position = 0
    end = [(assembly.identity.size, b"")]
    for offset, data in itertools.chain(assembly.pieces(), end):
        if not packed:
            for start in range(position, offset, READ_BYTES):
                file.write(bytes(min(READ_BYTES, offset - start)))
        file.write(data)
        position = offset + len(data)
