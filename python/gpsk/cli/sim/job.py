# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs gpsk sim: measures a study, keeps it safe, and writes the results."""

import argparse
import itertools
import re
import shlex
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from ... import plots
from ...files import check_output
from ...plots.curves import draw_study, draw_throughput
from ...sim import cluster, results
from ...sim.engine import AnyLink, Code, Engine, Stop
from ...sim.point import Point
from ...sim.study import Study
from ..common.console import note, print_json
from ..common.outputs import makes_files, on_lost_display
from ..common.result_files import STDOUT, save_results
from ..common.signals import caught_signals, despite_hangup
from .entries import split_fec
from .planning import Job, announce, plan
from .table import Table

SAVE_SECONDS = 10  # the most work that a killed run loses, with --resume


def run(args: argparse.Namespace, make_engine: Callable[[Code, AnyLink], Engine]) -> None:
    _check_outputs(args)
    study, jobs = plan(args, make_engine)
    announce(args)
    display = sys.stderr if args.json or args.csv == STDOUT else sys.stdout
    table = Table(display, study)
    with caught_signals() as caught, ExitStack() as stack:
        if makes_files(args):  # or else "| head" has what it wanted
            stop = partial(caught.append, signal.SIGPIPE)
            stack.enter_context(on_lost_display(display, stop))
        try:
            _measure(study, jobs, table, args.resume, caught)
        except KeyboardInterrupt:
            pass
        finally:
            _keep(study, args.resume, interrupted=bool(caught) and not study.complete)
        if study.complete and study.target is not None:
            table.summarise([job.code for job in jobs])
    if args.theory:
        with despite_hangup():
            _add_bounds(study, jobs)
    missed = [curve.name for curve in study.curves if curve.required_snr_db is None]
    on_target = study.target is None or not missed
    _write_outputs(study, args, succeeded=study.complete and on_target)
    if not study.complete:
        raise KeyboardInterrupt
    if not on_target:
        what = f"the {study.link.ERROR_RATE} of {', '.join(missed)}"
        raise OSError(f"{what} never crosses {study.target:g}")


def _check_outputs(args: argparse.Namespace) -> None:
    if args.json and args.csv == STDOUT:
        raise ValueError("--json and --csv cannot both print (give --csv a file)")
    if args.throughput and not args.plot:
        raise ValueError("--throughput needs --plot")
    if args.theory and not (args.json or args.csv or (args.plot and not args.throughput)):
        raise ValueError("--theory needs --plot without --throughput, --json or --csv")
    if args.plot:
        plots.check_plot_path(args.plot)
    if args.csv and args.csv.suffix.lower() == ".npy":
        raise ValueError(f"--csv would overwrite {args.csv} (put codes before --csv)")
    specs = [split_fec(spec)[0] for spec in args.specs]
    terms = [term for spec in specs for term in (spec, *re.split(r"[+@]", spec))]
    taken = [Path(term.strip()).resolve() for term in terms]
    for path in (args.resume, args.csv, args.plot):
        if path not in (None, STDOUT):
            check_output(path)
            if path.resolve() in taken:
                raise ValueError(f"{path} is named twice (give each output its own file)")
            taken.append(path.resolve())


def _measure(
    study: Study, jobs: list[Job], table: Table, path: Path | None, caught: list[int]
) -> None:
    saved = -float("inf")

    def guarded(growing: Iterator[Point]) -> Iterator[Point]:
        nonlocal saved
        for point in growing:
            yield point
            if caught:
                raise KeyboardInterrupt
            if path and time.monotonic() - saved > SAVE_SECONDS:
                results.write_study(study, path)
                saved = time.monotonic()

    for curve, _, engine in jobs:

        def watch(growing: Iterator[Point], stop: Stop) -> None:
            table.follow(guarded(growing), stop)

        table.begin(curve)
        study.measure(curve, engine, watch)
    study.complete = True


def _keep(study: Study, path: Path | None, interrupted: bool) -> None:
    """Save to --resume's file, or to a new one if the work would be lost otherwise."""
    if path is None and interrupted:
        names = (Path(f"gpsk-sim-{number}.json") for number in itertools.count(1))
        path = next(name for name in names if not name.exists())
    if path is None:
        return
    try:
        results.write_study(study, path)
    except OSError as error:
        if not interrupted:
            raise
        note(f"cannot save {path}: {error.strerror}")  # the outputs may still work
    else:
        if interrupted:
            note(f"to continue: gpsk sim --resume {shlex.quote(str(path))}")


def _add_bounds(study: Study, jobs: list[Job]) -> None:
    for curve, code, _ in jobs:
        try:
            curve.add_bounds(code, study.link_of(curve))
        except ValueError as error:
            note(f"no theory for {curve.name}: {error}")


def _write_outputs(study: Study, args: argparse.Namespace, succeeded: bool) -> None:
    """A failure of either the files or standard output does not cost the other."""
    text = results.csv_text(study)
    draw = partial(draw_throughput if args.throughput else draw_study, study)
    try:
        if text:
            save_results(args.csv, text, args.plot, draw, succeeded)
    finally:
        if args.mpi:
            cluster.wait_for_launcher()
        if args.json:
            print_json(results.document(study))
        elif args.csv == STDOUT:
            print(text, end="")
