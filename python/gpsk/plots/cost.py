# SPDX-License-Identifier: GPL-3.0-or-later
"""The time that a decision takes, against the code's size and the antennas."""

from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from ..bench.scaling import Cost
from . import new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_costs(sizes: Sequence[Cost], antennas: Sequence[Cost], title: str) -> "Figure":
    figure = new_figure(9.5, 4.4)
    left, right = figure.subplots(1, 2, width_ratios=[3, 2])
    for axes, costs, field in (left, sizes, "size"), (right, antennas, "rx_antennas"):
        for series, group in groupby(costs, key=lambda cost: cost.series):
            points = [(getattr(cost, field), cost.nanoseconds) for cost in group]
            style = "k--" if series.startswith("exhaustive") else "o-"
            axes.loglog(*zip(*points), style, label=series, markersize=3)
        axes.grid(which="major", alpha=0.3)
        axes.legend(fontsize="small")
    left.set(xlabel="codewords in the code (2 antennas)", ylabel="ns for each codeword")
    counts = sorted({cost.rx_antennas for cost in antennas})
    right.set_xlabel("receive antennas")
    right.set_xticks(counts, map(str, counts))
    right.set_xticks([], minor=True)
    figure.suptitle(title)
    return figure
