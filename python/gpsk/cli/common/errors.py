# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns whatever stops a subcommand into one line and an exit status.

A subcommand raises ValueError for bad usage or input, as the library does. An OSError
or JobFailed is a job that failed.
"""

import errno
import os
import re
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .console import note
from .signals import STOP_SIGNALS, handler

SUCCESS = 0
FAILED = 1
BAD_USAGE = 2
STDOUT_NAME = "standard output"
# How Python's threads, C++'s threads and the loader of libraries say it.
_SHORTAGE = re.compile(
    "start new thread|allocate|temporarily unavailable|failed to map|cannot map"
)


class JobFailed(Exception):
    """The job ran, but its result is missing or incomplete."""


def exit_status(job: Callable[[], None]) -> int:
    """Run a job, and report its failure without a traceback."""
    try:
        try:
            job()
        finally:  # also when argparse exits, after --help
            _flush_stdout()
    except ValueError as error:
        note(str(error))
        return BAD_USAGE
    except JobFailed as error:
        note(str(error))
    except KeyboardInterrupt:
        # It may have struck a constructor, such as tqdm's, whose __del__ then complains.
        sys.unraisablehook = lambda _: None
        note("interrupted")
    except MemoryError:
        note("out of memory")
    except (ImportError, RuntimeError) as error:
        if not _SHORTAGE.search(str(error)):
            raise
        note(f"too little memory or too few threads: {error}")
    except BrokenPipeError as error:
        if error.filename not in (None, STDOUT_NAME):  # "| head" has what it wanted
            note(f"{error.filename} was closed before everything was written")
    except OSError as error:
        note(f"{error.filename or 'cannot finish'}: {error.strerror or error}")
    else:
        return SUCCESS
    return FAILED


def interrupt_on_kill() -> None:
    """Make timeout, systemd or a closed terminal end a run as tidily as Ctrl-C."""
    for number in STOP_SIGNALS:
        if signal.getsignal(number) == signal.SIG_DFL:  # and not as under nohup
            signal.signal(number, handler(_interrupt))


def _interrupt(_: int) -> None:
    raise KeyboardInterrupt


@contextmanager
def reporting_closed_pipe() -> Iterator[None]:
    """For a job that makes more than text, which a reader that leaves cuts short."""
    try:
        yield
        _flush_stdout()
    except BrokenPipeError as error:
        if error.filename in (None, STDOUT_NAME):
            note(f"{STDOUT_NAME} was closed before everything was written")
        raise


def _flush_stdout() -> None:
    if sys.stdout is None:
        raise OSError(errno.EBADF, "it is closed", STDOUT_NAME)
    try:
        sys.stdout.flush()
    except OSError as error:
        # Python flushes again at exit, and would report the same failure in its own way.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        error.filename = STDOUT_NAME
        raise
