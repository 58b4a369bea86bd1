# SPDX-License-Identifier: GPL-3.0-or-later
"""What a link test measured, against transmit gain or code by code."""

import math
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from ..link.results import Results
from ..sim.point import Counts, Point
from . import new_figure
from .curves import MARKERS, draw_curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LABELS = (
    "packet error rate, with 95% interval",
    "block error rate before FEC",
    "Es/N0 at each antenna (dB)",
    "throughput (kbit/s)",
)


def draw_link(results: Results) -> "Figure":
    """Four panels, with a curve for each code."""
    plan = results.plan
    is_sweep = len(plan.tx_gains) > 1
    figure = new_figure(11.5, 7)
    panels = list(figure.subplots(2, 2, sharex=True).flat)
    for number, code in enumerate(plan.codes):
        rows = [results.measures(row) for row in results.begun() if row.code == code]
        places = [(row["tx_gain_db"] if is_sweep else number, row) for row in rows]
        places.sort(key=itemgetter(0))
        style = {"color": f"C{number % 10}", "marker": MARKERS[number % len(MARKERS)]}
        _draw_code(panels, places, style)
        panels[0].plot([], [], markersize=4, label=code, **style)
    panels[0].plot([], [], "kv", markerfacecolor="none", label="no errors: upper bound")
    panels[1].legend(
        *panels[0].get_legend_handles_labels(),
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        frameon=False,
    )
    panels[3].set_ylim(0, 1.05 * panels[3].get_ylim()[1])
    for axes, label in zip(panels, LABELS):
        axes.set_ylabel(label)
        axes.grid(alpha=0.4)
    for axes in panels[2:]:
        axes.set_xlabel("transmit gain (dB)" if is_sweep else "code")
        if not is_sweep:
            axes.set_xticks(range(len(plan.codes)), plan.codes)
            axes.set_xlim(-0.5, len(plan.codes) - 0.5)
    figure.suptitle(_title(results), fontsize="medium", parse_math=False)
    return figure


def _draw_code(
    panels: "list[Axes]",
    places: list[tuple[float, dict[str, Any]]],
    style: dict[str, str],
) -> None:
    packets = [
        Point(x, whole=Counts(row["packets"], row["packets"] - row["packets_ok"]))
        for x, row in places
    ]
    blocks = [
        Point(x, whole=Counts(row["codewords"], row["codeword_errors"]))
        for x, row in places
        if row["codewords"]
    ]
    draw_curve(panels[0], packets, "", **style)
    # Errors come in runs within a fade, so a binomial interval would be too narrow.
    draw_curve(panels[1], blocks, "", elinewidth=0, capsize=0, **style)
    xs = [x for x, _ in places]
    for antenna in zip(*(row["snr_db"] for _, row in places)):
        snrs = [math.nan if snr is None else snr for snr in antenna]
        panels[2].plot(xs, snrs, markersize=4, linewidth=0.8, **style)
    kilobits = [row["throughput_bps"] / 1e3 for _, row in places]
    panels[3].plot(xs, kilobits, markersize=4, **style)


def _title(results: Results) -> str:
    plan = results.plan
    return (
        f"{results.source[:60]}: {plan.tx_antennas} x {results.rx_antennas} antennas, "
        f"{results.sample_rate / 1e6:g} MS/s, {plan.signal}\n"
        f"{plan.packets:,} packets of {plan.packet_size} bytes in each step, "
        f"FEC {' and '.join(dict.fromkeys(plan.fecs))}"
        f"{'' if results.complete else '; incomplete'}"
    )
