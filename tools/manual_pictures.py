# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw the manual's pictures that need no simulation.

Usage: manual_pictures.py FOLDER
"""

import re
import sys
from pathlib import Path

import numpy as np
from gnuradio import gpsk
from gnuradio.gpsk import plots
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Arc, Circle

CHOICES = Path(__file__).resolve().parents[1] / "docs" / "choosing-a-code.md"
# Of each side: the code, the FEC, the SNR in the fixed channel and that in fading.
SIDE = r" `\S+` `\S+` \| \S+ \| (\S+) \|"
TWO_ANTENNA_ROW = re.compile(rf"^\| 2 \| (\S+) \|{SIDE}{SIDE}$", re.MULTILINE)
ARROW = {"arrowstyle": "->", "shrinkA": 5, "shrinkB": 5}


def throughput() -> Figure:
    """The 2x2 rows of the table that coded_links.py measured."""
    rows = TWO_ANTENNA_ROW.findall(CHOICES.read_text("utf-8"))
    rates, ours, theirs = np.array(rows, dtype=float).T
    figure = plots.new_figure(7.5, 3.8)
    axes = figure.subplots()
    axes.plot(ours, rates, "o-", label="GPSK (gray codes)", zorder=3)
    axes.plot(theirs, rates, "s--", label="differential Alamouti with PSK")
    for rate, left, right in zip(rates, ours, theirs):
        if right - left > 2:
            axes.annotate("", (left, rate), (right, rate), arrowprops=ARROW)
            gain = f"{right - left:.0f} dB less"
            axes.text(left - 1, rate, gain, ha="right", va="center", color="C0")
    axes.set_title(
        "2x2 antennas, Rayleigh fading, 90% of 256-byte packets delivered (simulated)",
        fontsize="medium",
    )
    axes.set(xlabel="SNR at each receive antenna (dB)", xlim=(0, 35), ylim=(0, 6.7))
    axes.set(ylabel="payload throughput after error\ncorrection (bits per slot)")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    return figure


def layers() -> Figure:
    """Alamouti PSK and a larger GPSK code, with a colour for each layer."""
    figure = plots.new_figure(9, 7)
    for row, spec in zip(figure.subfigures(2), ("o:11", "v3:3")):
        _draw_code(row, gpsk.constellation(spec))
    return figure


def _draw_code(row: SubFigure, code: gpsk.constellation) -> None:
    row.suptitle(
        f"{code.name()}: {code.size()} codewords, "
        f"least distance {2 * code.diversity_product():.2f}"
    )
    radii, *planes = row.subplots(1, 3)
    radii.add_patch(Arc((0, 0), 2, 2, theta2=90, color="0.7"))
    radii.set(xlim=(0, 1.35), ylim=(0, 1.35), aspect=1)
    radii.set(xlabel="radius of $z_1$", ylabel="radius of $z_2$")
    for number, layer in enumerate(code.layers()):
        colour, place = f"C{number}", [ring.radius for ring in layer]
        radii.plot(*place, "o", color=colour, clip_on=False)
        orders = " x ".join(str(ring.order) for ring in layer)
        radii.annotate(orders, place, (6, 4), textcoords="offset points", color=colour)
        for axes, ring in zip(planes, layer):
            angles = 2 * np.pi * np.arange(ring.order) / ring.order + ring.offset
            points = ring.radius * np.exp(1j * angles)
            axes.add_patch(Circle((0, 0), ring.radius, fill=False, color="0.85"))
            axes.plot(points.real, points.imag, "o", color=colour, markersize=5)
    for k, axes in enumerate(planes, 1):
        axes.set(xlim=(-1.1, 1.1), ylim=(-1.1, 1.1), xticks=[-1, 0, 1], yticks=[-1, 0, 1])
        axes.set(xlabel=f"rings of $z_{k}$", aspect=1)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for draw in throughput, layers:
        plots.save_figure(draw(), Path(sys.argv[1], f"{draw.__name__}.png"))
