# SPDX-License-Identifier: GPL-3.0-or-later
"""Learns of a block or a thread that has died, which otherwise only logs its cause."""

import errno
import functools
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from . import gpsk_python as gpsk

# ERROR thread[thread-per-block[2]: <block packet_rx(4)>]: std::bad_alloc
_LOGGED = re.compile(r"<block (.+?) ?\(\d+\)>\]: (.*)")
_NO_MEMORY = re.compile(r"bad_alloc|MemoryError")


class Failure(OSError):
    """A part of the program has died. What it had delivered until then is good."""

    def __init__(self, part: str, cause: str) -> None:
        if _NO_MEMORY.search(cause):
            super().__init__(errno.ENOMEM, "out of memory", f"{part} failed")
        else:
            super().__init__(errno.EIO, cause, f"{part} failed")


_dead_threads: list[Failure] = []
# Set when a flowgraph has started only in part. Nothing can end its threads.
stranded = threading.Event()


@functools.cache
def _log() -> "gpsk._block_failure_log":
    return gpsk._block_failure_log()


def forget_blocks() -> None:
    """Call this before a flowgraph starts. One that ran earlier is not its concern."""
    _log().take()


def take() -> Failure | None:
    """The first failure since the last call."""
    if line := _log().take().decode(errors="replace"):
        match = _LOGGED.search(line)  # up to the traceback of a Python block
        part, cause = match.groups() if match else ("?", line)
        return Failure(f"the block {part}", cause)
    return _dead_threads.pop(0) if _dead_threads else None


@contextmanager
def watching_threads() -> Iterator[None]:
    """For a program's main thread: any Python thread that dies fails the job."""

    def keep(death: threading.ExceptHookArgs) -> None:
        name = death.thread.name if death.thread else "?"
        cause = f"{death.exc_type.__name__}: {death.exc_value}"
        _dead_threads.append(Failure(f"the thread {name}", cause))

    earlier, threading.excepthook = threading.excepthook, keep
    try:
        yield
    finally:
        threading.excepthook = earlier
        if _dead_threads:  # the cause of whatever else went wrong
            raise _dead_threads.pop(0)
