# SPDX-License-Identifier: GPL-3.0-or-later
"""Block error rate against SNR."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ..sim import Point

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_curve(axes: "Axes", points: Iterable[Point], label: str, **style: Any) -> Any:
    """Draw points with their 95% intervals on a log axis, and return their colour.

    A point with no errors is an open triangle at its upper bound, off the line.
    style is passed to errorbar().
    """
    ordered = sorted(points, key=lambda point: point.snr_db)
    measured = [point for point in ordered if point.errors]
    bounded = [point for point in ordered if not point.errors]
    axes.set_yscale("log")
    bars = axes.errorbar(
        [point.snr_db for point in measured],
        [point.bler for point in measured],
        [
            [point.bler - point.interval[0] for point in measured],
            [point.interval[1] - point.bler for point in measured],
        ],
        label=label,
        **{"marker": "o", "markersize": 4, "capsize": 2, "elinewidth": 0.8, **style},
    )
    colour = bars.lines[0].get_color()
    axes.plot(
        [point.snr_db for point in bounded],
        [point.interval[1] for point in bounded],
        "v",
        color=colour,
        markerfacecolor="none",
    )
    return colour
