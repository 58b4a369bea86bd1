# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure the figures of docs/modem.md and docs/ofdm.md, with tables as Markdown.

Usage: modem_figures.py sync | tolerance | ofdm | curves PLOT
"""

import math
import sys
from pathlib import Path
from typing import Any

from gnuradio import gpsk
from gnuradio.gpsk import plots
from gnuradio.gpsk.plots.curves import draw_curve
from gnuradio.gpsk.sim.packets import packet_error_rate, snr_for_packets


def print_row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def sync() -> None:
    """What finding the timing and the carrier costs, in a fixed 2-antenna channel."""
    for spec, start_db in ("o:4", 1.0), ("v2:8", 4.5), ("v4:1", -2.5):
        cells = []
        for target in 0.1, 0.01:
            real, ideal = (
                snr_for_packets(
                    gpsk.constellation(spec),
                    target,
                    start_db,
                    rx_antennas=2,
                    k_factor=math.inf,
                    perfect_sync=perfect,
                )
                for perfect in (False, True)
            )
            cells += [f"{real:.1f} dB", f"{real - ideal:.1f} dB"]
            start_db = round(real * 2) / 2
        print_row(f"`{spec}`", *cells)


def tolerance() -> None:
    """The most of each impairment at which 3 dB more SNR keeps the PER at 10%."""
    ladders = {
        "doppler": [0.001, 0.002, 0.003, 0.005, 0.007, 0.01, 0.015, 0.02, 0.03, 0.05],
        "delay_spread": [0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4],
        "skew": [0.02, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7],
    }
    ladders["rx_skew"] = ladders["skew"]
    for spec, start_db in ("o:4", 4), ("v2:8", 8), ("v2:64", 18), ("v4:1", -1):
        code = gpsk.constellation(spec)
        snr_db = 3 + snr_for_packets(code, 0.1, start_db, 1, rx_antennas=2)
        cells = []
        for name, values in ladders.items():
            most = 0.0
            for value in values:
                link = {"rx_antennas": 2, name: value}
                if packet_error_rate(code, snr_db, max_packets=400, **link).bler > 0.1:
                    break
                most = value
            cells.append(f"{most:g}")
        print_row(f"`{spec}`", f"{snr_db:.1f} dB", *cells)


def ofdm() -> None:
    """OFDM's SNR for a PER of 10% through tdlb100, and its losses through etu."""
    link: dict[str, Any] = {"rx_antennas": 2, "payload_bytes": 1000}
    indoors = link | {"waveform": "ofdm", "profile": "tdlb100", "sample_rate": 20e6}
    moving = indoors | {"doppler": 500 / 20e6, "phase_noise": 100 / 20e6}
    for spec, fec, start_db in [
        ("o:4", "cc1/2", 1.5),
        ("gray:8", "cc3/4", 10.5),
        ("gray:12", "cc5/6", 19),
    ]:
        code = gpsk.constellation(spec)
        snrs = [
            snr_for_packets(code, 0.1, start_db, 0.5, 150, fec=fec, **channel)
            for channel in (indoors, moving)
        ]
        print_row(f"`{spec}` `{fec}`", *(f"{snr_db:.1f}" for snr_db in snrs))
    urban = link | {"waveform": "ofdm:512", "profile": "etu", "sample_rate": 10e6}
    code = gpsk.constellation("gray:8")
    point = packet_error_rate(code, 25, max_packets=1000, fec="cc3/4", **urban)
    print(f"ofdm:512 through etu at 25 dB lost {point.errors} of {point.trials}")


def curves(path: str) -> None:
    """PER in Rayleigh fading, for codes of one bit in each slot."""
    figure = plots.new_figure(7, 4.4)
    axes = figure.subplots()
    links = [("o:2", 1, 1), ("o:2", 2, 1), ("o:2", 2, 2)]
    links += [("o:4@4", 4, 2), ("o:4+o:4", 8, 2)]
    for spec, tx, rx in links:
        code = gpsk.constellation(spec)
        points = [packet_error_rate(code, -4, tx_antennas=tx, rx_antennas=rx)]
        while points[-1].bler > 0.005:
            snr_db = points[-1].snr_db + (1 if tx > 2 else 2)
            points.append(packet_error_rate(code, snr_db, tx_antennas=tx, rx_antennas=rx))
        draw_curve(axes, points, f"{tx}x{rx}, {spec}")
    axes.set(xlabel="Es/N0 at each receive antenna (dB)", ylabel="packet error rate")
    axes.set(title="256-byte packets with cc, in Rayleigh fading", ylim=(1e-3, 1.3))
    axes.grid(which="both", alpha=0.3)
    axes.legend(title="transmit x receive antennas")
    plots.save_figure(figure, Path(path))


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["sync"]:
            sync()
        case ["tolerance"]:
            tolerance()
        case ["ofdm"]:
            ofdm()
        case ["curves", plot]:
            curves(plot)
        case _:
            sys.exit(__doc__)
