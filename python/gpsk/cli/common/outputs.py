# SPDX-License-Identifier: GPL-3.0-or-later
"""The command's standard output and error: who may use them, and every write checked."""

import argparse
import errno
import io
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from pathlib import Path
from typing import Any, TextIO

from ..._descriptors import names_stdout, write_all
from .errors import STDOUT_NAME, JobFailed

OUTPUT_OPTIONS = ("out", "output", "csv", "plot", "record", "resume")


class _Checked(io.FileIO):
    """Writes all that it is given, which Python's own unbuffered streams do not.

    A terminal that has been closed raises nothing, so the job can still save its files.
    """

    def __init__(self, descriptor: int, name: str) -> None:
        super().__init__(descriptor, "wb", closefd=False)
        self.failure: OSError | None = None  # the first, which a caller may have hidden
        self.on_failure: Callable[[], object] | None = None  # in place of raising it
        self._plain = io.FileIO(descriptor, "wb", closefd=False)
        self._label, self._is_terminal = name, self.isatty()

    def write(self, data: Any) -> int:
        try:
            write_all(self._plain, data)
        except OSError as error:
            error.filename = self._label
            self.failure = self.failure or error
            if self.on_failure is not None:
                self.on_failure()
            elif not (self._is_terminal and error.errno == errno.EIO):
                raise
        return len(data)


def _checked(stream: TextIO, name: str) -> TextIO:
    is_prompt = stream.line_buffering or getattr(stream, "write_through", False)
    raw: Any = _Checked(stream.fileno(), name)
    return io.TextIOWrapper(raw, stream.encoding, stream.errors, None, bool(is_prompt))


def _raw(stream: TextIO | None) -> _Checked | None:
    raw = getattr(stream, "buffer", None)
    return raw if isinstance(raw, _Checked) else None


@contextmanager
def checking_writes() -> Iterator[None]:
    """A job whose standard output did not take everything has failed."""
    if sys.stdout is not None and sys.stdout is sys.__stdout__:
        sys.stdout = _checked(sys.stdout, STDOUT_NAME)
    if sys.stderr is not None and sys.stderr is sys.__stderr__:
        sys.stderr = _checked(sys.stderr, "standard error")
    try:
        yield
    except (SystemExit, JobFailed, KeyboardInterrupt):
        # argparse ignores a failed write of --help, and a lost display interrupts a job.
        _raise_failure()
        raise
    _raise_failure()


def _raise_failure() -> None:
    if raw := _raw(sys.stdout):
        sys.stdout.flush()
        if raw.failure:
            raise raw.failure


@contextmanager
def on_lost_display(stream: TextIO | None, stop: Callable[[], object]) -> Iterator[None]:
    """Within this, a failure to print there calls stop, so that results can be saved."""
    raw = _raw(stream)
    if raw:
        raw.on_failure = stop
    try:
        yield
    finally:
        if raw:
            raw.on_failure = None


def makes_files(args: argparse.Namespace) -> bool:
    return any(getattr(args, name, None) for name in OUTPUT_OPTIONS)


@contextmanager
def sharing_stdout(args: argparse.Namespace) -> Iterator[None]:
    """Make an output that is standard output by another name act as "-" does.

    A picture keeps its name, which gives its format, and sends the text to stderr.
    args.out_as_typed keeps the name of any other --out, for the same reason.
    """
    args.out_as_typed = getattr(args, "out", None)
    named = [n for n in OUTPUT_OPTIONS if names_stdout(getattr(args, n, None) or "")]
    has_picture = False
    for name in named:
        path = getattr(args, name)
        if name == "resume":
            raise ValueError(f"--resume {path} is standard output (name another file)")
        if isinstance(path, str):
            setattr(args, name, "-")
        elif name == "csv":
            args.csv = Path("-")
        else:
            has_picture = True
    if has_picture and getattr(args, "csv", None) == Path("-"):
        raise ValueError("--plot and --csv cannot share stdout (give --csv FILE)")
    with redirect_stdout(sys.stderr) if has_picture else nullcontext():
        yield
