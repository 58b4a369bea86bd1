# SPDX-License-Identifier: GPL-3.0-or-later
"""Recompute the paper's tables and figures, and check its claims.

It writes CSV tables, PNG figures and a summary in JSON and Markdown.
"""

import argparse
from dataclasses import asdict
from pathlib import Path

from .. import gpsk_python
from .common.arguments import jobs, seed
from .common.console import print_json, print_table, printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        metavar="DIR",
        type=Path,
        required=True,
        help="the folder for the results, which is made if it is missing",
    )
    parser.add_argument(
        "--quick",
        action="store_true",
        help="take seconds, not minutes: rougher curves that end near BLER 1e-5",
    )
    parser.add_argument(
        "--seed",
        type=seed,
        default=0,
        help="seed of the simulations (default: %(default)s)",
    )
    parser.add_argument(
        "--jobs",
        metavar="J",
        type=jobs,
        default=0,
        help="threads, which do not change the results (default: 0, every core)",
    )


def run(args: argparse.Namespace) -> None:
    from ..paper import claims, figures, report
    from .common.progress import Bar

    report.prepare_folder(args.out)
    effort = figures.QUICK if args.quick else figures.FULL
    work = [(each, name) for each in figures.EXPERIMENTS for name in each.codes]
    results: dict[figures.Experiment, dict[str, figures.Curve]] = {}
    # The curves take very different times, so the bar makes no forecast.
    layout = "{desc:24} {bar} {n}/{total} curves, {elapsed}"
    with Bar(total=len(work), bar_format=layout) as bar:
        for experiment, name in work:
            bar.set_description_str(f"{experiment.name} {name}")
            curve = figures.measure(experiment, name, effort, args.seed, args.jobs)
            results.setdefault(experiment, {})[name] = curve
            bar.update()

    settings = {"version": gpsk_python.version, "seed": args.seed, **asdict(effort)}
    judged = claims.judge(results)
    report.write_files(args.out, settings, results, judged)
    if args.json:
        print_json(report.document(settings, results, judged))
    else:
        print_table(report.claim_rows(judged), "<<<<")
        summary = printable(str(args.out / "summary.md"))
        print(f"\nSaved {len(report.FILES)} files: start with {summary}")
