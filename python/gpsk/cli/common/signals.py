# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts off Ctrl-C and kills until a job can stop, but not for a driver that hangs."""

import argparse
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
# A radio's queue is at most three leads long, and late bursts can raise the lead 8 times.
QUEUED_LEADS = 24

_has_hung_up = False


def handler(handle: Callable[[int], None]) -> Callable[[int, object], None]:
    """For signal.signal(). A closing terminal may hang up twice, which counts once."""

    def heed(number: int, _: object) -> None:
        global _has_hung_up
        if number == signal.SIGHUP:
            if _has_hung_up:
                return
            _has_hung_up = True
        handle(number)

    return heed


def despite_hangup() -> AbstractContextManager[None]:
    """For saving what a job has made, which needs no terminal."""
    return _handling([signal.SIGHUP], lambda _: None)


def ending_driver_hangs(args: argparse.Namespace) -> AbstractContextManager[None]:
    """In a job with a real radio, a driver that hangs ends the command with status 1."""
    # Not at the top: gpsk doctor needs this module when the package cannot be loaded.
    from ...radios import _hangs, split_name

    name = getattr(args, "radio", None)
    if name is None or split_name(name)[0] == "sim":
        return nullcontext()
    return _hangs.ending_hangs(QUEUED_LEADS * getattr(args, "lead", 0))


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

    A second one is an ordinary interrupt. Under nohup, a hangup stays ignored.
    """
    stop = threading.Event()

    def handle(number: int) -> None:
        if stop.is_set() and number != signal.SIGHUP:
            raise KeyboardInterrupt
        stop.set()

    hangup = [] if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN else [signal.SIGHUP]
    with _handling((signal.SIGINT, signal.SIGTERM, *hangup), handle):
        yield stop


@contextmanager
def _handling(numbers: Iterable[int], handle: Callable[[int], None]) -> Iterator[None]:
    earlier = {n: signal.signal(n, handler(handle)) for n in numbers}
    try:
        yield
    finally:
        for number, before in earlier.items():
            signal.signal(number, before)
