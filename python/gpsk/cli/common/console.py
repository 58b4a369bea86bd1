# SPDX-License-Identifier: GPL-3.0-or-later
"""What the command prints: results on stdout, everything else on stderr."""

import json
import sys
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, redirect_stdout, suppress

LONGEST_NOTE = 2000  # characters; a message may quote a file


def printable(text: str) -> str:
    """The text on one line, with "?" for control characters and undecodable bytes."""
    return "".join(c if c.isprintable() else "?" for c in text)


def note(message: str) -> None:
    """Print one line on stderr, if there is anywhere for it to go."""
    if sys.stderr is not None:
        if len(message) > LONGEST_NOTE:  # the cause starts it, and the remedy ends it
            message = f"{message[:LONGEST_NOTE // 2]}...{message[-LONGEST_NOTE // 2:]}"
        with suppress(OSError):
            print(f"gpsk: {printable(message)}", file=sys.stderr)


def note_diverted(name: str | None) -> None:
    """Say where a recording went, if that is not where it was asked to go."""
    if name is not None:
        note(f"kept the older recording: this one is in {name}")


def reporting(output: str) -> AbstractContextManager[object]:
    """Within this, results go to stderr if the output's name "-" has taken stdout."""
    return redirect_stdout(sys.stderr) if output == "-" else nullcontext()


def print_json(document: Mapping[str, object]) -> None:
    """Print strict JSON, which has no NaN or infinity."""
    print(json.dumps(document, indent=2, allow_nan=False))


def print_table(rows: Sequence[Sequence[str]], align: str) -> None:
    """Print rows in columns. align has "<" or ">" for each column."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, align, widths, strict=True)
        print("  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip())
