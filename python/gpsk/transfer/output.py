# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes what arrived where the user asked, never a part of a file over a whole one."""

import itertools
import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from .._descriptors import write_all
from ..files import Batch, check_output, is_stream, partial_endings
from .assembly import READ_BYTES, Assembly

# Gaps become zeros only within these limits, since their length is a claim from the air.
FREE_ZEROS = 64 << 20
ZEROS_PER_BYTE = 16
MARKER_ENDING = b".gpsk-missing"
LONGEST_NAME = 255  # bytes: NAME_MAX


@dataclass(frozen=True)
class Saved:
    """Where the data went."""

    name: str
    packed: bool  # its gaps were left out rather than filled with zeros
    beside: bool = False  # of a file that was in the way
    marker: str | None = None  # the file that says what is missing


class Destination:
    """A path, or stdout for "-". Making one raises ValueError if it cannot be written."""

    def __init__(self, name: str) -> None:
        self._path = None if name == "-" else Path(name)
        if self._path:
            check_output(self._path)

    def scratch_folder(self) -> Path | None:
        """The output's own folder if it has one, since /tmp may be small or in memory."""
        if self._path is None or is_stream(self._path):
            return None
        return self._path.resolve().parent

    def save(self, assembly: Assembly) -> Saved:
        zeros = assembly.identity.size - assembly.received
        packed = zeros > FREE_ZEROS + ZEROS_PER_BYTE * assembly.received
        if self._path is None:
            _write(assembly, sys.stdout.buffer, packed)
            sys.stdout.buffer.flush()
            return Saved("-", packed)
        path, marker = self._path, _marker_path(self._path)
        # Beside a file that is in the way, the name is the warning.
        beside = not assembly.verified and path.exists() and not is_stream(path)
        marked = not assembly.verified and not path.exists()
        if beside:
            path = _unused_name(path)
        with Batch() as batch:
            if marked:  # first, so that the data never stands without it
                batch.write(marker, _marker_text(assembly, packed).encode())
            with batch.open(path) as file:
                _write(assembly, file, packed)
        if assembly.verified and os.path.isfile(marker):
            marker.unlink(missing_ok=True)
        return Saved(str(path), packed, beside, str(marker) if marked else None)


def _marker_path(path: Path) -> Path:
    if path.is_symlink():  # the marker belongs with the data
        path = path.resolve()
    name = os.fsencode(path.name)[:LONGEST_NAME - len(MARKER_ENDING)]
    return path.parent / os.fsdecode(name + MARKER_ENDING)


def _marker_text(assembly: Assembly, packed: bool) -> str:
    missing = assembly.missing()
    if not missing:
        return "# Damaged: every byte arrived, but the hash is wrong.\n"
    return (
        f"# Incomplete: {assembly.received} of {assembly.identity.size} bytes arrived. "
        f"These, counted from 0, are {'left out' if packed else 'zeros'}:\n"
    ) + "".join(f"{start}-{stop - 1}\n" for start, stop in missing)


def _unused_name(path: Path) -> Path:
    names = (path.with_name(path.name + ending) for ending in partial_endings())
    return next(name for name in names if not os.path.lexists(name))


def _write(assembly: Assembly, file: BinaryIO, packed: bool) -> None:
    position = 0
    end = [(assembly.identity.size, b"")]
    for offset, data in itertools.chain(assembly.pieces(), end):
        if not packed:
            for start in range(position, offset, READ_BYTES):
                write_all(file, bytes(min(READ_BYTES, offset - start)))
        write_all(file, data)
        position = offset + len(data)
