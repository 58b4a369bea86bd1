# SPDX-License-Identifier: GPL-3.0-or-later
"""Output files that are either complete or untouched."""

import errno
import itertools
import os
import secrets
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ._descriptors import descriptor_of


def check_output(path: Path) -> None:
    """Raise ValueError if path cannot be written. Call it before the work starts."""
    try:
        is_folder = stat.S_ISDIR(path.stat().st_mode)
    except (FileNotFoundError, NotADirectoryError):
        is_folder = False
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}") from error
    if is_folder:
        raise ValueError(f"cannot write {path}: it is a folder (name a file in it)")
    if path.exists() and not os.access(path, os.W_OK):
        raise ValueError(f"cannot write {path}: it is read-only")
    if is_stream(path):
        return
    folder = path.resolve().parent
    if not folder.is_dir():
        raise ValueError(f"cannot write {path}: there is no folder {folder}")
    if not os.access(folder, os.W_OK | os.X_OK):
        raise ValueError(f"cannot write {path}: the folder {folder} is read-only")


def check_room(path: Path, size: int) -> None:
    """Raise OSError at once if writing size bytes to path would fill its disk."""
    if is_stream(path):
        return
    disk = shutil.disk_usage(path.resolve().parent)
    if disk.total and size > disk.free:  # some network file systems report only zeros
        reason = f"it needs {size:,} bytes, and its disk has {disk.free:,} free"
        raise OSError(errno.ENOSPC, reason, str(path))


def partial_endings() -> Iterator[str]:
    """What sets an incomplete result's name apart: .partial, .partial-2 and so on."""
    yield ".partial"
    yield from (f".partial-{n}" for n in itertools.count(2))


def _spare_names(*paths: Path) -> list[Path]:
    """Where an incomplete result goes: to its paths, or beside them if a file is there.

    The extension stays last, since it gives the format: a.partial.csv, a.partial-2.csv.
    """
    if not any(path.is_file() for path in paths):
        return list(paths)
    choices = ([p.with_stem(p.stem + end) for p in paths] for end in partial_endings())
    return next(names for names in choices if not any(map(os.path.lexists, names)))


@contextmanager
def naming(name: object) -> Iterator[None]:
    """Give a name to an OSError that has none: a failed write does not say where."""
    try:
        yield
    except OSError as error:
        if error.filename is None:
            error.filename = str(name)
        raise


class Batch:
    """Files that take their names together, and only if the with-block succeeds.

    After any exception, Ctrl-C included, existing files are as they were and nothing
    new is left. A device or a pipe cannot be replaced, so it is written directly.
    """

    def __init__(self) -> None:
        self._parts: dict[Path, Path] = {}  # for each name, the hidden file that waits

    def __enter__(self) -> "Batch":
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        try:
            if failure is None:
                for path, part in self._parts.items():
                    part.replace(path.resolve())  # through a symbolic link, not over it
        finally:
            for part in self._parts.values():
                part.unlink(missing_ok=True)

    @contextmanager
    def open(self, path: Path) -> Iterator[BinaryIO]:
        if is_stream(path):
            with naming(path), _open_stream(path) as file:
                yield file
            return
        part = path.resolve().with_name(f".gpsk-{secrets.token_hex(6)}.part")
        self._parts[path] = part
        with naming(path), part.open("xb") as file:
            if path.exists():
                part.chmod(stat.S_IMODE(path.stat().st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())  # some file systems report a full disk only here

    def write(self, path: Path, data: bytes) -> None:
        with self.open(path) as file:
            file.write(data)

    def spare_existing(self) -> list[Path]:
        """Keep an incomplete result from replacing files. Returns the names it gets."""
        names = _spare_names(*(path.resolve() for path in self._parts))
        if names != [path.resolve() for path in self._parts]:
            self._parts = dict(zip(names, self._parts.values()))
        return list(self._parts)


def _open_stream(path: Path) -> BinaryIO:
    # Opened anew, /dev/stderr would empty the log behind it.
    shared = descriptor_of(path)
    return open(path if shared is None else os.dup(shared), "wb")


@contextmanager
def atomic_output(path: Path) -> Iterator[BinaryIO]:
    """Open a file that is a Batch of its own."""
    with Batch() as batch, batch.open(path) as file:
        yield file


def is_stream(path: Path) -> bool:
    """Whether it is a device, a pipe or an open descriptor, which cannot be replaced."""
    return path.exists() and (not path.is_file() or descriptor_of(path) is not None)
