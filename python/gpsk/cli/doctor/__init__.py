# SPDX-License-Identifier: GPL-3.0-or-later
"""Check the installation, and say how to mend what is wrong.

It opens no device and uses no network. The exit status is 1 if there is a problem, and 0
if there are only warnings.
"""

# The launcher runs this without the rest of the package when that fails to load, so it
# imports only the standard library and those of its neighbours that do the same.
import argparse
from collections.abc import Sequence
from dataclasses import asdict

from ..common.console import print_json, print_table, printable
from ..common.errors import JobFailed, exit_status
from .checks import examine
from .finding import PROBLEM


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """There are none but --json."""


def run(args: argparse.Namespace) -> None:
    _report(args.json, None)


def rescue(argv: Sequence[str], load_error: Exception) -> int:
    """Stand in for the whole command when the module cannot be imported."""

    def job() -> None:
        if "doctor" not in argv[:1]:
            raise JobFailed(f"the module does not load: {load_error} (run gpsk doctor)")
        parser = argparse.ArgumentParser(prog="gpsk doctor", description=__doc__)
        parser.add_argument("--json", action="store_true", help="print one JSON document")
        _report(parser.parse_args(argv[1:]).json, load_error)

    return exit_status(job)


def _report(as_json: bool, load_error: Exception | None) -> None:
    findings = examine(load_error)
    problems = [name for name, found in findings.items() if found.status == PROBLEM]
    if as_json:
        checks = {name: asdict(found) for name, found in findings.items()}
        print_json({"ok": not problems, "checks": checks})
    else:
        rows = []
        for name, found in findings.items():
            rows.append((found.status, name.replace("_", " "), printable(found.detail)))
            if found.remedy:
                rows.append(("", "", f"remedy: {printable(found.remedy)}"))
        print_table(rows, "<<<")
    if problems:
        raise JobFailed(f"these checks found a problem: {', '.join(problems)}")
