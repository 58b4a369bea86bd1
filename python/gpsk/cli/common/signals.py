# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts off Ctrl-C and kills until a job is at a point where it can stop."""

import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


@contextmanager
def caught_signals() -> Iterator[list[int]]:
    """Collect every request to stop, except one that is ignored, as under nohup."""
    caught: list[int] = []
    ignored = (signal.SIG_IGN, None)
    heeded = [each for each in STOP_SIGNALS if signal.getsignal(each) not in ignored]
    with _handling(heeded, caught.append):
        yield caught


@contextmanager
def stop_event() -> Iterator[threading.Event]:
    """Ctrl-C or a kill sets an event, so that no count is left half made.

    A second one is an ordinary interrupt.
    """
    stop = threading.Event()

    def handle(_: int) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    with _handling((signal.SIGINT, signal.SIGTERM), handle):
        yield stop


@contextmanager
def _handling(numbers: Iterable[int], handle: Callable[[int], None]) -> Iterator[None]:
    earlier = {n: signal.signal(n, lambda number, _: handle(number)) for n in numbers}
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
