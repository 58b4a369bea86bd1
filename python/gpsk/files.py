# SPDX-License-Identifier: GPL-3.0-or-later
"""Output files that are either complete or untouched."""

import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import BinaryIO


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
    if _is_stream(path):
        return
    folder = path.resolve().parent
    if not folder.is_dir():
        raise ValueError(f"cannot write {path}: there is no folder {folder}")
    if not os.access(folder, os.W_OK | os.X_OK):
        raise ValueError(f"cannot write {path}: the folder {folder} is read-only")


@contextmanager
def atomic_output(path: Path) -> Iterator[BinaryIO]:
    """Open a file that takes the name path only if the with-block succeeds.

    After any exception, Ctrl-C included, an existing file is as it was and nothing
    new is left. A device or a pipe cannot be replaced, so it is written directly.
    """
    try:
        with _open(path) as file:
            yield file
    except OSError as error:
        if error.filename is None:  # a failed write does not say where it went
            error.filename = str(path)
        raise


def _open(path: Path) -> AbstractContextManager[BinaryIO]:
    if _is_stream(path):
        return path.open("wb")
    return _replacing(path)


def _is_stream(path: Path) -> bool:
    return path.exists() and not path.is_file()


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    target = path.resolve()  # write through a symbolic link, not over it
    partial = target.with_name(f".gpsk-{secrets.token_hex(6)}.part")
    try:
        with partial.open("xb") as file:
            if target.exists():
                partial.chmod(stat.S_IMODE(target.stat().st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())  # some file systems report a full disk only here
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
