# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing to what is already open, standard output above all."""

import os
import re
import select
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

_MOST_LINKS = 40  # in a row, as Linux follows
_DESCRIPTOR = re.compile(r"/(?:dev|proc/(\d+)(?:/task/\d+)?)/fd/(\d{1,9})")


class _Output(Protocol):
    def write(self, data: Any, /) -> int | None: ...

    def fileno(self) -> int: ...


def write_all(file: _Output, data: bytes | memoryview) -> None:
    """A file without a buffer may take a part, or nothing if it does not block."""
    left = memoryview(data)
    while left:
        count = file.write(left)
        if count is None:
            select.select([], [file], [])
        left = left[count:]


def descriptor_of(path: Path) -> int | None:
    """The open file that a path such as /dev/stderr or /dev/fd/3 stands for."""
    with suppress(OSError):  # the first name that is not a link
        for _ in range(_MOST_LINKS):
            path = Path(os.path.realpath(path.parent), path.name)
            match = _DESCRIPTOR.fullmatch(str(path))
            if match and match[1] in (None, str(os.getpid())):
                return int(match[2])
            path = path.parent / path.readlink()
    return None


def names_stdout(name: str | Path) -> bool:
    """Whether that is the file, pipe or terminal to which standard output goes."""
    try:
        is_same = os.path.samestat(os.stat(name), os.fstat(1))
    except (OSError, ValueError):
        return False
    return is_same and os.path.abspath(name) != os.devnull  # which any number can share
