# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells a burst_timer the time of its radio."""

import atexit
import threading
import time
import weakref
from collections.abc import Callable

import pmt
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
        if thread is not threading.current_thread():  # a finaliser runs in any thread
            thread.join()
        atexit.unregister(stop)

    thread = threading.Thread(target=answer, name="gpsk clock", daemon=True)
    thread.start()
    atexit.register(stop)  # a thread that lived on would keep the device open
    return stop


def follow_sink(
    owner: object, timer: gpsk.burst_timer, sink_name: str
) -> Callable[[], None]:
    """follow_clock() for the USRP sink that is, or will be, an attribute of owner.

    It ends with owner, or when the result is called, so the USRP can then close.
    """
    find_owner = weakref.ref(owner)
    sinks: list[gr.basic_block] = []  # once found, it is kept for release()

    def read_seconds() -> float:
        if not sinks:
            if (sink := getattr(find_owner(), sink_name, None)) is None:
                raise RuntimeError(f"the flowgraph has no block {sink_name}")
            sinks.append(sink)
        return float(sinks[0].get_time_now().get_real_secs())

    def release() -> None:
        stop()
        if sinks:
            end_reports(sinks.pop())

    stop = follow_clock(timer, read_seconds)
    return weakref.finalize(owner, release)


def end_reports(sink: gr.basic_block) -> None:
    """A USRP sink reports until it is destroyed. To a block that is gone, that aborts."""
    port = pmt.intern("async_msgs")
    listeners = sink.message_subscribers(port)
    for index in range(pmt.length(listeners)):
        sink.message_port_unsub(port, pmt.nth(index, listeners))


def _tell_time(timer: gpsk.burst_timer, read_seconds: Callable[[], float]) -> None:
    """Repeat a slow reading and withhold it, since its age would come off the lead."""
    for tries_left in reversed(range(MOST_READINGS)):
        stale_at = time.monotonic() + SLOW_SECONDS
        seconds = read_seconds()
        if time.monotonic() < stale_at or not tries_left:
            timer.set_time(seconds)
        if time.monotonic() < stale_at:
            return
