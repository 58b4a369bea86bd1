# SPDX-License-Identifier: GPL-3.0-or-later
"""One of the paper's figures."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..gpsk_python import union_bound
from ..plots import new_figure
from ..plots.curves import draw_curve
from .figures import Curve, Experiment

MARKERS = "osD^vP"


def draw_experiment(experiment: Experiment, curves: Mapping[str, Curve]) -> Figure:
    """The curves, with a line at the BLER where they are compared."""
    figure = new_figure(7, 4.8)
    axes = figure.subplots()
    bound_ends = [c.bound_snr_db for c in curves.values() if c.bound_snr_db is not None]
    last = max([c.points[-1].snr_db for c in curves.values()] + bound_ends) + 0.5
    for k, (name, curve) in enumerate(curves.items()):
        label = f"{name}, R = {curve.code.rate():.2f}"
        draw_curve(axes, curve.points, label, color=f"C{k}", marker=MARKERS[k])
        if experiment.with_bounds:
            snr_db = np.linspace(experiment.first_snr_db, last, 80)
            bound = union_bound(curve.code, snr_db, experiment.rx_antennas)
            axes.plot(snr_db, bound, "--", color=f"C{k}", linewidth=0.9)
    if experiment.with_bounds:
        axes.plot([], [], "--", color="grey", linewidth=0.9, label="union bounds")
    axes.axhline(experiment.target, color="black", linestyle=":", linewidth=0.9)
    axes.set(
        title=f"{experiment.title}, N = {experiment.rx_antennas}",
        xlabel="SNR at each receive antenna (dB)",
        ylabel="block error rate",
        yscale="log",
        xlim=(experiment.first_snr_db - 0.5, last),
        ylim=(experiment.floor / 20, 1),
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5]))
    axes.grid(True, alpha=0.3)
    axes.legend(loc="lower left", framealpha=1)
    return figure
