# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw the manual's pictures that need no simulation.

Usage: manual_pictures.py FOLDER
"""

import re
import sys
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import gpsk
from gnuradio.gpsk import plots
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Arc, Circle

DOCS = Path(__file__).resolve().parents[1] / "docs"
# Each gives the rate, and then SNRs in fading: Alamouti PSK's with two antennas,
PSK_ROW = r"^\| 2 \| ([2-9]) \|.* `o:\d+` `\S+` \| \S+ \| (\S+) \|$"
# and those of GPSK, QAM told the channel, QAM with pilots and QAM's capacity.
QAM_ROW = r"^\| (\d) \|" + r" `\S+` \| \S+, (\S+) \|" * 3 + r" \S+, (\S+) \|$"
ARROW = {"arrowstyle": "->", "shrinkA": 5, "shrinkB": 5}


def _columns(page: str, row: str) -> Any:
    rows = re.findall(row, (DOCS / page).read_text("utf-8"), re.MULTILINE)
    return np.array(rows, dtype=float).T


def throughput() -> Figure:
    """The tables that versus_qam.py and coded_links.py measured."""
    rates, ours, told, piloted, capacity = _columns("versus-qam.md", QAM_ROW)
    psk = dict(zip(*_columns("choosing-a-code.md", PSK_ROW)))
    theirs = [psk[rate] for rate in rates]
    figure = plots.new_figure(7.5, 4.2)
    axes = figure.subplots()
    axes.plot(ours, rates, "o-", label="GPSK, with shells from 3 bits", zorder=3)
    axes.plot(theirs, rates, "s--", label="differential Alamouti with PSK")
    axes.plot(piloted, rates, "^--", label="Alamouti QAM, our FEC, pilots")
    axes.plot(told, rates, "C2:", label="the same, told the channel")
    axes.plot(capacity, rates, "-", color="0.5", lw=1, label="QAM capacity, 10% outage")
    for rate, left, right in zip(rates, ours, theirs):
        if right - left > 5:
            axes.annotate("", (left, rate), (right, rate), arrowprops=ARROW)
            gain, middle = f"{right - left:.1f} dB less", (left + right) / 2 + 1
            axes.text(middle, rate + 0.08, gain, ha="center", color="C0", size="small")
    axes.set_title(
        "2x2 antennas, Rayleigh fading, 90% of 256-byte packets delivered (simulated)",
        fontsize="medium",
    )
    axes.set(xlabel="SNR at each receive antenna (dB)", xlim=(4, 33), ylim=(1.5, 6.5))
    axes.set(ylabel="payload rate after error\ncorrection (bits per slot)", yticks=rates)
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
