# SPDX-License-Identifier: GPL-3.0-or-later
"""Saves the table and the plot of gpsk sim and gpsk link."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from ... import plots
from ...files import Batch
from .console import note
from .signals import despite_hangup

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STDOUT = Path("-")


def save_results(
    csv: Path | None,
    text: str,
    plot: Path | None,
    draw: Callable[[], "Figure"],
    succeeded: bool,
) -> None:
    """Write both files or neither. Those of a run that failed replace nothing."""
    with despite_hangup(), Batch() as batch:
        if csv is not None and csv != STDOUT:
            batch.write(csv, text.encode())
        if plot is not None:
            batch.write(plot, plots.render(draw(), plot))
        names = [] if succeeded else batch.spare_existing()
    if set(names) - {csv, plot}:
        note(f"kept the older results: these are in {' and '.join(map(str, names))}")
