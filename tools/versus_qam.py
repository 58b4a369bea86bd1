# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure and draw the figures of docs/versus-qam.md. Tables are printed as Markdown.

Usage: versus_qam.py slow | plot FILE
"""

import functools
import math
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gnuradio import gpsk
from gnuradio.gpsk import plots
from modem_figures import print_row
from scipy.optimize import brentq

TARGET = 1e-2  # the block error rate
TRIALS = 1 << 19
LOWEST_DB, HIGHEST_DB = 5.0, 40.0
RATES = 2, 4  # in bits per slot
LEAST_SHARE = 7 / 8  # of that rate, which QAM must keep after its pilots
SLOW_DOPPLER = 1e-3
SLOW_INTERVAL = 63  # such pilots sample that Doppler at 3.9 times Nyquist's rate
MEMORIES = 0.5, 0.9
SWEEPS = {
    "doppler": [SLOW_DOPPLER, 3e-3, 6e-3, 0.01, 0.015, 0.02, 0.03, 0.04, 0.06, 0.1],
    "phase_noise": [1e-5, 3e-5, 1e-4, 2e-4, 3e-4, 5e-4, 1e-3, 2e-3, 3e-3, 5e-3],
}
AXIS_LABELS = {
    "doppler": "maximum Doppler shift / slot rate",
    "phase_noise": f"phase noise linewidth / slot rate, at Doppler {SLOW_DOPPLER:g}",
}


@dataclass
class Entrant:
    label: str
    code: Any
    style: str  # Matplotlib's
    links: list[dict[str, Any]] = field(default_factory=lambda: [{}])  # the best counts


def entrants(rate: int) -> list[Entrant]:
    """Pilots cost rate and save SNR, so each QAM has as many as the rate allows."""
    dense, qam = gpsk.constellation(f"dense:{2 * rate}"), gpsk.qam_codebook(2**rate)
    memories = [{"memory": memory} for memory in MEMORIES]
    found = [
        Entrant(f"GPSK {dense.name()}", dense, "C0o-"),
        Entrant(f"GPSK {dense.name()}, decision feedback", dense, "C9o-", memories),
        Entrant(f"{qam.name()}, told the channel", qam, "k:", [{"coherent": True}]),
    ]
    for bits, style in (rate, "C1s--"), (rate + 2, "C3^--"):
        code = gpsk.qam_codebook(2**bits)
        interval = math.ceil(LEAST_SHARE * rate / (bits - LEAST_SHARE * rate))
        net = gpsk.simulator(code, pilot_interval=interval).rate()
        label = f"{code.name()}, pilot interval {interval}: {net:g} bits"
        found.append(Entrant(label, code, style, [{"pilot_interval": interval}]))
    return found


def snr_for(code: Any, **link: Any) -> float:
    """The SNR at which the code meets the target, or infinity beyond HIGHEST_DB."""
    simulator = gpsk.simulator(code, rx_antennas=2, **link)

    @functools.cache
    def excess(snr_db: float) -> float:
        errors = sum(chunk.errors for chunk in simulator.run(snr_db, 0, TRIALS))
        return math.log(max(errors, 0.5) / TRIALS / TARGET)

    if excess(HIGHEST_DB) > 0:
        return math.inf
    return float(brentq(excess, LOWEST_DB, HIGHEST_DB, xtol=0.05))


def sweep(entrant: Entrant, name: str) -> list[float]:
    """The SNRs along a sweep, up to the first value at which there is none."""
    snrs: list[float] = []
    for value in SWEEPS[name]:
        channel = {"doppler": SLOW_DOPPLER, name: value}
        best = min(snr_for(entrant.code, **channel, **link) for link in entrant.links)
        if best == math.inf:
            break
        snrs.append(best)
    return snrs


def draw_panel(axes: Any, rate: int, name: str) -> None:
    print_row(f"{rate} bits, {name}", *(f"{value:g}" for value in SWEEPS[name]))
    for number, entrant in enumerate(entrants(rate)):
        snrs = sweep(entrant, name)
        print_row(entrant.label, *(f"{snr_db:.1f}" for snr_db in snrs))
        values = SWEEPS[name][: len(snrs)]
        [line] = axes.semilogx(values, snrs, entrant.style, label=entrant.label, ms=4)
        if 0 < len(snrs) < len(SWEEPS[name]):
            height = HIGHEST_DB + number  # so that crosses do not hide each other
            axes.plot(SWEEPS[name][len(snrs)], height, "x", color=line.get_color())
    axes.set(title=f"{rate} bits per slot", xlabel=AXIS_LABELS[name])
    axes.grid(alpha=0.3)


def slow() -> None:
    """A slow channel, where pilots cost next to no rate."""
    for rate in 2, 4, 6:
        dense, qam = gpsk.constellation(f"dense:{2 * rate}"), gpsk.qam_codebook(2**rate)
        needs = functools.partial(snr_for, doppler=SLOW_DOPPLER)
        snrs = [
            needs(dense),
            min(needs(dense, memory=memory) for memory in MEMORIES),
            needs(qam, pilot_interval=SLOW_INTERVAL),
            needs(qam, coherent=True),
        ]
        codes = f"`{dense.name()}`, `{qam.name()}`"
        print_row(str(rate), codes, *(f"{snr_db:.1f}" for snr_db in snrs))


def plot(path: Path) -> None:
    plots.check_plot_path(path)
    figure = plots.new_figure(10, 7.5)
    figure.suptitle(
        f"The SNR for {TARGET:.0%} of codewords lost: 2 x 2 antennas, Rayleigh fading. "
        f"A cross: {HIGHEST_DB:g} dB is not enough."
    )
    for rate, row in zip(RATES, figure.subplots(len(RATES), len(SWEEPS), sharey="row")):
        for name, axes in zip(SWEEPS, row):
            draw_panel(axes, rate, name)
        row[0].set_ylabel("SNR (dB); lower is better")
        row[0].legend(loc="upper left", fontsize="small")
    plots.save_figure(figure, path)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["slow"]:
            slow()
        case ["plot", file]:
            plot(Path(file))
        case _:
            sys.exit(__doc__)
