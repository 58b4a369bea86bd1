# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells a burst_timer the time of its radio."""

import atexit
import threading
import time
from collections.abc import Callable

from gnuradio import gr

from . import gpsk_python as gpsk

POLL_SECONDS = 0.005
SLOW_SECONDS = 0.01  # a fifth of the default lead
MOST_READINGS = 3


def follow_clock(
    timer: gpsk.burst_timer, read_seconds: Callable[[], float]
) -> Callable[[], None]:
    """Answer the timer's requests with read_seconds(), from a thread of its own.

    For a USRP sink, that is lambda: sink.get_time_now().get_real_secs(). It is first
    called when the flowgraph runs. The result is a function that ends the thread, which
    otherwise ends with the program.
    """
    stopping = threading.Event()

    def answer() -> None:
        failing = False
        while not stopping.wait(POLL_SECONDS):
            try:
                if timer.wants_time():
                    _tell_time(timer, read_seconds)
                    failing = False
            except RuntimeError as error:  # a device that is busy may answer next time
                if not failing:
                    gr.logger("gpsk").error(f"cannot read the radio's clock: {error}")
                failing = True

    def stop() -> None:
        stopping.set()
        thread.join()
        atexit.unregister(stop)

    thread = threading.Thread(target=answer, name="gpsk clock", daemon=True)
    thread.start()
    atexit.register(stop)  # a thread that lived on would keep the device open
    return stop


def _tell_time(timer: gpsk.burst_timer, read_seconds: Callable[[], float]) -> None:
    """Repeat a slow reading, whose age would come off the lead until the next one."""
    for _ in range(MOST_READINGS):
        asked_at = time.monotonic()
        timer.set_time(read_seconds())
        if time.monotonic() - asked_at < SLOW_SECONDS:
            return
