# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph so that a run cut short never looks like a whole one."""

import errno
import re
import threading
import time
from collections.abc import Callable

from gnuradio import gr

from .radios import _hangs

_WIDE_BUFFER_SAMPLES = 1 << 20  # over all ports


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


def run_flowgraph(
    graph: gr.top_block, attend: Callable[[threading.Event], None] | None = None
) -> float:
    """Run a flowgraph to its end and return the seconds that it took.

    attend is called once the flowgraph runs, with an event that is set when it has
    ended. It may feed, watch or stop the flowgraph.

    top_block.run() swallows Ctrl-C. This stops the flowgraph and lets KeyboardInterrupt
    through, like any exception from attend.
    """
    ended = threading.Event()

    def wait() -> None:
        graph.wait()
        ended.set()

    graph.handle_sigint = False
    start = time.perf_counter()
    try:
        with _hangs.limit(_hangs.START_SECONDS, "starting"):
            graph.start()
        threading.Thread(target=wait, daemon=True).start()
    except RuntimeError as error:  # each block takes a thread and some buffers
        if not re.search("thread|bad_alloc", str(error)):
            raise
        reason = "too few threads or too little memory (use fewer antennas or echoes)"
        raise OSError(errno.EAGAIN, reason, "cannot start the flowgraph") from error
    try:
        if attend is not None:
            attend(ended)
        _hangs.await_stop(ended)
    except BaseException:
        graph.stop()
        _hangs.await_stop(ended)
        raise
    return time.perf_counter() - start
