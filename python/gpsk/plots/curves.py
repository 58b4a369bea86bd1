# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates and throughput against SNR."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from .. import gpsk_python
from ..sim import Point
from ..sim.study import Curve, Study
from . import new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MARKERS = "osD^Ph<"  # not "v", which marks an upper bound
BAR_STYLE = {"marker": "o", "markersize": 4, "capsize": 2, "elinewidth": 0.8}
TITLE_WIDTH = 90  # characters
BOUND_STYLES = {"union bound": "--", "the paper's bound": ":"}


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
        **BAR_STYLE | style,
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


def draw_study(study: Study) -> "Figure":
    """Every curve of a study with its bounds, under the settings that gave them."""
    figure = new_figure(8.5, 5.2)
    axes = figure.subplots()
    curves = [curve for curve in study.curves if curve.points]
    lines = []
    for number, curve in enumerate(curves):
        marker = MARKERS[number % len(MARKERS)]
        colour = draw_curve(axes, curve.ordered(), "", marker=marker)
        lines.append((curve, colour))
        axes.plot([], [], color=colour, marker=marker, markersize=4, label=_label(curve))
    if study.target is not None:
        axes.axhline(study.target, color="grey", linewidth=0.8, label="target")
    if any(not point.errors for curve in curves for point in curve.ordered()):
        axes.plot([], [], "kv", markerfacecolor="none", label="no errors: upper bound")

    bottom, top = axes.get_ylim()  # the measurements set the scale, not the bounds
    if any(curve.bounds for curve in curves):
        top = max(top, 1)
        for which, (name, style) in enumerate(BOUND_STYLES.items()):
            axes.plot([], [], style, color="black", linewidth=1, label=name)
            for curve, colour in lines:
                values = [pair[which] for pair in curve.bounds.values()]
                axes.plot(list(curve.bounds), values, style, color=colour, linewidth=1)
    axes.set_ylim(bottom, min(top, 1.3))
    trial = "block" if study.link.TRIAL == "codeword" else study.link.TRIAL
    axes.set_ylabel(f"{trial} error rate, with 95% interval")
    _annotate(figure, axes, study)
    return figure


def draw_throughput(study: Study) -> "Figure":
    """The bits per slot that each code of a study delivers."""
    figure = new_figure(8.5, 5.2)
    axes = figure.subplots()
    for number, curve in enumerate(each for each in study.curves if each.points):
        points = curve.ordered()
        axes.errorbar(
            [point.snr_db for point in points],
            [curve.throughput(point.bler) for point in points],
            [
                [curve.rate * (point.interval[1] - point.bler) for point in points],
                [curve.rate * (point.bler - point.interval[0]) for point in points],
            ],
            label=_label(curve),
            **BAR_STYLE | {"marker": MARKERS[number % len(MARKERS)]},
        )
    axes.set_ylim(bottom=0)
    axes.set_ylabel("throughput (bits per slot), with 95% interval")
    _annotate(figure, axes, study)
    return figure


def _annotate(figure: "Figure", axes: "Axes", study: Study) -> None:
    axes.set_xlabel("SNR at each receive antenna (dB)")
    axes.grid(which="major", alpha=0.4)
    axes.grid(which="minor", alpha=0.12)
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
    stop = f"until {study.stop.errors} errors or {study.stop.max_trials:,} trials"
    status = "" if study.complete else "; interrupted"
    footer = f"{stop}; gpsk {gpsk_python.version}{status}"
    figure.suptitle(f"{study.conditions(TITLE_WIDTH)}\n{footer}", fontsize="medium")


def _label(curve: Curve) -> str:
    """Matplotlib reads "$" as mathematics, and hides a label that starts with "_"."""
    name = curve.name if len(curve.name) <= 30 else "..." + curve.name[-27:]
    name = " " * name.startswith("_") + name.replace("$", r"\$")
    if curve.required_snr_db is not None:
        name += f": {curve.required_snr_db:.1f} dB"
    return f"{name}\n{curve.channel_knowledge}".rstrip()
