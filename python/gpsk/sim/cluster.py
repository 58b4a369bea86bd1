# SPDX-License-Identifier: GPL-3.0-or-later
"""Spreads each round's chunks over MPI ranks.

Rank 0 makes every decision and does all input and output. The others serve() it.
"""

import fcntl
import os
import stat
import sys
import termios
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .codeword_link import AnyCode, code_of
from .engine import AnyLink, Engine
from .point import Counts


def world() -> Any:
    """The communicator of all the ranks."""
    try:
        from mpi4py import MPI
    except ImportError as error:
        raise ValueError("--mpi needs mpi4py (install python3-mpi4py)") from error
    return MPI.COMM_WORLD


def wait_for_launcher() -> None:
    """Give the launcher up to five seconds to read stderr, before a long print to stdout.

    Open MPI 5 reads 4 kB at a time and holds back an unfinished line. If it reads stderr
    next, that piece of stdout goes there.
    """
    if not stat.S_ISFIFO(os.fstat(sys.stderr.fileno()).st_mode):
        return
    sys.stderr.flush()
    deadline = time.monotonic() + 5
    while time.monotonic() < deadline:
        if not any(fcntl.ioctl(sys.stderr, termios.FIONREAD, bytes(4))):
            return
        time.sleep(0.001)


@contextmanager
def leading(ranks: Any) -> Iterator[None]:
    """Rank 0 works inside this, which releases the other ranks however it ends."""
    try:
        yield
    finally:
        ranks.bcast(None)


def serve(ranks: Any) -> None:
    """Carry out rank 0's orders until it has no more."""
    engines: list[Engine] = []
    while (order := ranks.bcast(None)) is not None:
        kind, *details = order
        answer: object
        try:
            if kind == "make":
                engines.append(Engine(*details))
                answer = len(engines) - 1, engines[-1].workers
            else:
                number, snr_db, shares = details
                answer = engines[number].run(snr_db, *shares[ranks.rank])
        except Exception as error:  # rank 0 reports it; leaving would hang the others
            answer = error
        ranks.gather(answer)


class ClusterEngine(Engine):
    """Rank 0's engine, which gives every rank a share in proportion to its threads."""

    def __init__(self, code: AnyCode, link: AnyLink, jobs: int, ranks: Any) -> None:
        super().__init__(code, link, jobs)
        self._ranks = ranks
        ranks.bcast(("make", code_of(code), link, jobs))
        answers = self._gather((0, self.workers))
        self._number = answers[-1][0]
        self._threads = [threads for _, threads in answers]
        self.workers = sum(self._threads)

    def run(self, snr_db: float, first_chunk: int, trials: int) -> list[Counts]:
        chunks = -(-trials // self.chunk_trials)
        shares, begin, threads_so_far = [], 0, 0
        for threads in self._threads:
            threads_so_far += threads
            end = -(-chunks * threads_so_far // self.workers)
            share = min(end * self.chunk_trials, trials) - begin * self.chunk_trials
            shares.append((first_chunk + begin, max(share, 0)))
            begin = end
        self._ranks.bcast(("run", self._number, snr_db, shares))
        own: object
        try:
            own = super().run(snr_db, *shares[0])
        except Exception as error:  # the others are waiting in gather()
            own = error
        return [chunk for answer in self._gather(own) for chunk in answer]

    def _gather(self, own: object) -> list[Any]:
        answers: list[Any] = self._ranks.gather(own)
        for answer in answers:
            if isinstance(answer, Exception):
                raise answer
        return answers
