# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure the speed of the blocks and kernels, each beside its baseline.

It takes over a minute, and 400 MB of temporary files. Run it on a quiet machine.
"""

import argparse
import platform
import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from .. import gpsk_python, plots
from .common.arguments import count_in
from .common.console import note, print_json

if TYPE_CHECKING:
    from ..bench.rows import Result, Row

QUICK_SHARE = 0.03
LINE = "{:<22}{:>9}  {:<18}{:>9}{:>8}{:>6}  {}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("rows", metavar="ROW", nargs="*", help="only the rows whose names have this text")
    add(
        "--simd",
        metavar="TARGET",
        help=f"one of {', '.join(gpsk_python.simd_targets())} (default: the first)",
    )
    add(
        "--runs",
        metavar="R",
        type=count_in(1, 1000),
        help="take the median of this many runs (default: 5, or 1 with --quick)",
    )
    add("--quick", action="store_true", help="short runs, which give rough figures")
    add(
        "--plot",
        metavar="FILE",
        type=Path,
        help=f"also draw how the cost of detection grows ({plots.FORMATS_HELP})",
    )


def run(args: argparse.Namespace) -> None:
    from ..bench.rows import all_rows, can_pin, measure

    if args.simd:
        gpsk_python.set_simd_target(args.simd)
    if args.plot:
        plots.check_plot_path(args.plot)
    rows = all_rows()
    for text in args.rows:
        if not any(_names(text, row) for row in rows):
            names = ", ".join(row.name for row in rows)
            raise ValueError(f"no row has {text} in its name (the rows are {names})")
    share, runs = (QUICK_SHARE, args.runs or 1) if args.quick else (1, args.runs or 5)
    machine = f"{_cpu()}, {gpsk_python.simd_target()}"
    if not args.json:
        print(f"{machine}. Rates are in millions a second.\n")
        headings = "ours", "rate", "baseline", "rate", "ratio", "goal", ""
        print(LINE.format(*headings).rstrip())
    if not can_pin():
        note("this system cannot pin threads to a core, so the rates may vary more")
    results = []
    for row in rows:
        if args.rows and not any(_names(text, row) for text in args.rows):
            continue
        if row.cores > gpsk_python.usable_cores():
            note(f"skipping {row.name}: it needs {row.cores} cores")
            continue
        results.append(measure(row, runs, share))
        if not args.json:
            print(_line(results[-1]), flush=True)
    report = {
        "version": gpsk_python.version,
        "cpu": _cpu(),
        "simd_target": gpsk_python.simd_target(),
        "runs": runs,
        "results": [_document(result) for result in results],
    }
    if args.plot:
        report |= _plot(args.plot, machine, share)
    if args.json:
        print_json(report)


def _names(text: str, row: "Row") -> bool:
    return text.lower() in row.name.lower()


def _cpu() -> str:
    with suppress(OSError):
        text = Path("/proc/cpuinfo").read_text(encoding="utf-8")
        if found := re.search(r"^(?:model name|Model)\s*: (.+)", text, re.MULTILINE):
            return found[1]
    return platform.machine()


def _line(result: "Result") -> str:
    row = result.row
    return LINE.format(
        row.name,
        f"{result.rate / 1e6:.1f}",
        row.baseline_name,
        f"{result.baseline_rate / 1e6:.2f}",
        f"{result.ratio:.2f}",
        f"{row.goal:g}",
        "" if result.ratio >= row.goal else "short",
    ).rstrip()


def _document(result: "Result") -> dict[str, object]:
    return {
        "name": result.row.name,
        "rate": result.rate,
        "baseline": result.row.baseline_name,
        "baseline_rate": result.baseline_rate,
        "ratio": result.ratio,
        "goal": result.row.goal,
    }


def _plot(path: Path, machine: str, share: float) -> dict[str, object]:
    from ..bench import scaling
    from ..plots.cost import draw_costs

    sizes, antennas = scaling.by_size(share), scaling.by_antennas(share)
    plots.save_figure(draw_costs(sizes, antennas, f"Detection: {machine}"), path)
    return {"costs": [cost._asdict() for cost in sizes + antennas]}
