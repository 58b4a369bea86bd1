# SPDX-License-Identifier: GPL-3.0-or-later
"""Ends a command whose radio driver has hung. Only ending_hangs() turns that on.

No call into a driver can be interrupted, and most hold Python's lock. So a thread keeps
putting off a timer that needs no such lock, and that ends the process if it runs out.
"""

import atexit
import math
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from .. import gpsk_python as gpsk
from .base import RadioError

CALL_SECONDS = 10.0  # well beyond a stall, which a driver that answers reports first
START_SECONDS = 30.0  # a LimeSDR calibrates as its streams start
OPEN_SECONDS = 120.0  # a USRP may have to load its FPGA
BEAT_SECONDS = 0.2
REMEDY = "check the device's cable and power, then plug it in again"


class _Guard:
    def __init__(self, signal_fd: int, queue_seconds: float) -> None:
        self.stop_seconds = CALL_SECONDS + queue_seconds
        self.lock = threading.Lock()
        self.is_limited = False
        self.has_hung = False
        self.ended = threading.Event()
        self._timer = gpsk._exit_timer(signal_fd, grace=CALL_SECONDS)

    def allow(self, seconds: float, doing: str = "") -> None:
        self._timer.set(seconds, f"gpsk: radio: the driver hung{doing} ({REMEDY})\n")

    def beat(self) -> None:
        while not self.ended.wait(BEAT_SECONDS):
            with self.lock:
                if not self.is_limited:
                    self.allow(CALL_SECONDS)


_guard: _Guard | None = None


@contextmanager
def ending_hangs(queue_seconds: float) -> Iterator[None]:
    """For a program's main thread. A radio may need queue_seconds to send its queue."""
    global _guard
    reader, writer = os.pipe()  # the timer keeps them
    os.set_blocking(reader, False)
    os.set_blocking(writer, False)
    earlier = signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
    guard = _guard = _Guard(reader, queue_seconds)
    heart = threading.Thread(target=guard.beat, daemon=True)
    heart.start()
    atexit.register(guard.allow, CALL_SECONDS, " while closing")
    try:
        yield
    finally:
        _guard = None
        guard.ended.set()
        heart.join()
        guard.allow(math.inf)
        signal.set_wakeup_fd(earlier)


@contextmanager
def limit(seconds: float, doing: str) -> Iterator[None]:
    """For a call that takes longer than most, or that hangs without Python's lock."""
    if (guard := _guard) is None:
        yield
        return
    with guard.lock:
        guard.is_limited = True
        guard.allow(seconds, f" while {doing}")
    try:
        yield
    finally:
        guard.is_limited = False


def await_stop(ended: threading.Event) -> None:
    """Wait for a flowgraph that is stopping. What it has received outlives a hang."""
    if _guard is None:
        ended.wait()
        return
    if _guard.has_hung:
        return
    # In beats, so that the time for which the process is suspended does not count.
    beats = range(round(_guard.stop_seconds / BEAT_SECONDS))
    if not any(ended.wait(BEAT_SECONDS) for _ in beats):
        _guard.has_hung = True
        atexit.register(os._exit, 1)  # the driver's destructors would run under its call
        raise RadioError(f"the driver hung while stopping ({REMEDY})")
