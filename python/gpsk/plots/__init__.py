# SPDX-License-Identifier: GPL-3.0-or-later
"""Figures, drawn without a display. Matplotlib is imported only when one is made."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

from ..files import atomic_output, check_output

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = (".png", ".svg", ".pdf")
FORMATS_HELP = ".png, .svg or .pdf"


def check_plot_path(path: Path) -> None:
    """Raise ValueError if no figure can be saved there. Call it before the work."""
    if path.suffix.lower() not in FORMATS:
        raise ValueError(f"cannot draw to {path}: the name must end in {FORMATS_HELP}")
    check_output(path)


def new_figure(width: float, height: float) -> "Figure":
    """An empty figure of that size in inches, which leaves pyplot's state alone."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), dpi=120, layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def render(figure: "Figure", path: Path) -> bytes:
    """A figure in the format that the path ends in."""
    # Drawn in memory, so that a failed write surfaces here and not inside a back end.
    rendered = io.BytesIO()
    figure.savefig(rendered, format=path.suffix[1:].lower())
    return rendered.getvalue()


def save_figure(figure: "Figure", path: Path) -> None:
    """Save a figure, whole or not at all."""
    picture = render(figure, path)
    with atomic_output(path) as file:
        file.write(picture)
