# SPDX-License-Identifier: GPL-3.0-or-later
"""The live line of a stream, which has no end for a bar to move towards."""

import time
from collections.abc import Callable

from .console import note
from .progress import Bar

TERMINAL_SECONDS = 1.0
LOG_SECONDS = 5.0


class RateLine:
    """Rewritten on a terminal. In a log, there is a new line while data flows."""

    def __init__(self, verb: str, describe: Callable[[], str]) -> None:
        self._verb, self._describe = verb, describe
        self._bar = Bar(bar_format="{desc}")
        self._shown_at, self._bytes, self._was_idle = time.monotonic(), 0, True

    def close(self) -> None:
        self._bar.close()

    def update(self, total_bytes: int) -> None:
        seconds = time.monotonic() - self._shown_at
        if seconds < (LOG_SECONDS if self._bar.disable else TERMINAL_SECONDS):
            return
        new = total_bytes - self._bytes
        line = f"{self._verb} {new / seconds / 125:,.1f} kbit/s; {self._describe()}"
        if not self._bar.disable:
            self._bar.set_description_str(line)
        elif new or not self._was_idle:
            note(line)
        self._shown_at += seconds
        self._bytes, self._was_idle = total_bytes, not new
