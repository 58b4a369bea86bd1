# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph so that a run cut short never looks like a whole one."""

import errno
import math
import re
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress

from gnuradio import gr

from . import _failures
from .radios import _hangs

_WIDE_BUFFER_SAMPLES = 1 << 20  # over all ports
_POLL_SECONDS = 0.05  # for a block's failure
_FAILED_START_SECONDS = 1.0  # to tell a block that died in start() from one just after


def widen_buffers(block: gr.basic_block, ports: int) -> int:
    """For a block beside a Python block, each call of which costs about 0.3 ms.

    Returns the samples that each port's buffer will hold.
    """
    samples = max(_WIDE_BUFFER_SAMPLES // ports, 1 << 15)
    for port in range(ports):  # the form for all ports logs a line
        block.set_min_output_buffer(port, samples)
    return samples


def message_queue() -> gr.basic_block:
    """A block for no flowgraph, in whose port "store" messages wait to be taken."""
    from gnuradio import blocks  # slow to load

    # On the derived class, pybind11 takes 50 us to find the base for each call.
    return blocks.message_debug().to_basic_block()


def _starting() -> AbstractContextManager[None]:
    return _hangs.limit(_hangs.START_SECONDS, "starting")


class _Stage(threading.Event):
    """A flowgraph's start or end. Waiting for it raises the failure of any block."""

    def wait(self, timeout: float | None = None) -> bool:
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        while True:
            left = deadline - time.monotonic()
            is_reached = super().wait(min(left, _POLL_SECONDS))
            if failure := _failures.take():
                raise failure
            if is_reached or left <= _POLL_SECONDS:
                return is_reached


class _Run:
    """Starts and awaits a flowgraph in a thread, since neither call can be interrupted.

    If a block fails as it starts, top_block.start() never returns.
    """

    def __init__(self, graph: gr.top_block) -> None:
        self.ended = _Stage()
        self._graph = graph
        self._started = _Stage()
        self._stopped = threading.Event()  # as ended, but waiting raises nothing
        self._refusal: Exception | None = None
        self._thread = threading.Thread(target=self._run, name="flowgraph", daemon=True)

    def start(self) -> None:
        try:
            self._thread.start()
            with _starting():
                self._started.wait()
            if self._refusal:
                raise self._refusal
        except RuntimeError as error:  # each block takes a thread and some buffers
            if not re.search("thread|bad_alloc", str(error)):
                raise
            reason = "too few threads or too little memory (use fewer antennas or echoes)"
            raise OSError(errno.EAGAIN, reason, "cannot start the flowgraph") from error

    def stop(self, has_failed: bool) -> None:
        """Stop the flowgraph, once it has started, if it ever does."""
        if self._thread.is_alive():
            patience = _FAILED_START_SECONDS if has_failed else None
            with _starting(), suppress(_failures.Failure):
                self._started.wait(patience)
        if self._started.is_set() and not self._refusal:
            self._graph.stop()
            _hangs.await_stop(self._stopped)
        else:
            _failures.stranded.set()

    def release(self) -> None:
        """Once it has ended, so that the caller decides when the blocks are destroyed."""
        if self._stopped.is_set():
            self._thread.join()

    def _run(self) -> None:
        try:
            self._graph.start()
        except Exception as error:
            self._refusal = error
        self._started.set()
        if not self._refusal:
            # top_block.wait() would need one more thread, and there may be none.
            gr.top_block_wait_unlocked(self._graph.to_top_block())
        self._stopped.set()
        self.ended.set()


def run_flowgraph(
    graph: gr.top_block, attend: Callable[[threading.Event], None] | None = None
) -> float:
    """Run a flowgraph to its end and return the seconds that it took.

    attend is called once the flowgraph runs, with an event that is set when it has
    ended. It may feed, watch or stop the flowgraph.

    top_block.run() swallows Ctrl-C, and hangs if a block dies of an exception. This
    stops the flowgraph and lets KeyboardInterrupt through, like any exception from
    attend. The death of any block in the process is an OSError that names its cause,
    which waiting for the event raises too.
    """
    _failures.forget_blocks()
    run = _Run(graph)
    start = time.perf_counter()
    try:
        run.start()
        if attend is not None:
            attend(run.ended)
        _hangs.await_stop(run.ended)
    except BaseException as error:
        has_failed = isinstance(error, _failures.Failure)
        cause = None if has_failed else _failures.take()  # a stall is only its effect
        run.stop(has_failed or cause is not None)
        if cause is not None:
            raise cause from error
        raise
    finally:
        run.release()
    return time.perf_counter() - start
