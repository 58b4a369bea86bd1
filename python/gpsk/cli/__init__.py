# SPDX-License-Identifier: GPL-3.0-or-later
"""The gpsk command.

A subcommand is a module or package in SUBCOMMANDS with add_arguments(parser) and
run(args). Its name is the subcommand's, and its docstring is the help. Each is imported
for every run, so it imports slow libraries inside run(). No subcommand imports another:
what they share is in common.
"""

import argparse
import atexit
import os
from collections.abc import Sequence
from contextlib import nullcontext

from .. import _failures, gpsk_python
from . import bench, channel, demo, doctor, info, link, paper, rx, sim, tx
from .common.arguments import Parser
from .common.errors import exit_status, interrupt_on_kill, reporting_closed_pipe
from .common.outputs import checking_writes, makes_files, sharing_stdout
from .common.signals import ending_driver_hangs

SUBCOMMANDS = [demo, info, sim, paper, tx, channel, rx, link, bench, doctor]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    status = exit_status(lambda: _dispatch(argv))
    if _failures.stranded.is_set():  # its blocks would abort a Python that is ending
        atexit.register(os._exit, status)
    return status


def _dispatch(argv: Sequence[str] | None) -> None:
    with checking_writes():
        args = make_parser().parse_args(argv)
    interrupt_on_kill()
    with (
        reporting_closed_pipe() if makes_files(args) else nullcontext(),
        checking_writes(),
        sharing_stdout(args),
        _failures.watching_threads(),
        ending_driver_hangs(args),
    ):
        args.run(args)


def make_parser() -> argparse.ArgumentParser:
    """The parser of every subcommand. The man page is made from it too."""
    parser = Parser(
        prog="gpsk",
        description="Generalized PSK space-time codes for GNU Radio.",
        epilog="The exit status is 0 for success, 1 for a job that failed or is "
        "incomplete, and 2 for bad usage or input.",
    )
    version = f"gpsk {gpsk_python.version}"
    parser.add_argument("--version", action="version", version=version)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in SUBCOMMANDS:
        description = module.__doc__ or ""
        command = commands.add_parser(
            module.__name__.rpartition(".")[2],
            help=description.partition("\n")[0],
            description=description,
        )
        module.add_arguments(command)
        command.add_argument(
            "--json", action="store_true", help="print one JSON document instead of text"
        )
        command.set_defaults(run=module.run)
    return parser
