# SPDX-License-Identifier: GPL-3.0-or-later
"""A table's unfinished row above a progress bar, shown only on a terminal."""

import sys

from tqdm import tqdm

BAR_FORMAT = "{desc} {percentage:3.0f}% |{bar}| {elapsed}, {remaining} left"


def on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


class LiveRow:
    """Two lines on stderr. Close it before printing anything else."""

    def __init__(
        self, total: float, label: str = "", done: float = 0, began: float | None = None
    ) -> None:
        """began is the time.time() at which the work started, if that was earlier."""
        style = {"leave": False, "dynamic_ncols": True, "disable": not on_terminal()}
        self._row = tqdm(bar_format="{desc}", position=0, **style)
        self._bar = tqdm(
            desc=label,
            total=total,
            initial=done,
            bar_format=BAR_FORMAT,
            position=1,
            miniters=0,
            smoothing=0,
            **style,
        )
        if began is not None:
            self._bar.start_t = began

    def show(self, row: str, done: float, label: str | None = None) -> None:
        self._row.set_description_str(row)
        if label is not None:
            self._bar.set_description_str(label, refresh=False)
        self._bar.update(done - self._bar.n)
        if not self._bar.disable:  # an echoed "^C" would wrap at the right edge
            print(end="\r", file=sys.stderr, flush=True)

    def close(self) -> None:
        self._bar.close()
        self._row.close()
