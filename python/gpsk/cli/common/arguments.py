# SPDX-License-Identifier: GPL-3.0-or-later
"""Argument parsing that the subcommands share."""

import argparse
import math
import re
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NoReturn

from ... import plots
from ..._units import COUNT, HERTZ, PLAIN, Unit
from ...gpsk_python import constellation

MOST_JOBS = 4096
SPEC_HELP = (
    "a code, such as gray:8: o:N, v1:N, v2:N, v3:N, dense:BITS or, for packets, "
    "gray:BITS or shell:BITS (2x2); "
    "v4:N, v4-strict:N or dense:BITS@8 (8x8); A@4, a 2x2 code on the "
    "4x4 design; A+B, the 8x8 product of two 2x2 codes; or FILE.json, your own layers"
)


class Parser(argparse.ArgumentParser):
    """A parser that raises ValueError, and takes "-5:1:3" or "-1e-3" as a value.

    Commands, flags and choices may be in any letter case.
    """

    def __init__(self, **options: Any) -> None:
        # An abbreviation would change its meaning when an option is added.
        super().__init__(allow_abbrev=False, **options)
        # argparse takes only plain numbers as values, and has no public way to say more.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf)", re.IGNORECASE)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        words = list(sys.argv[1:] if args is None else args)
        for place, word in enumerate(words):
            if word == "--":
                break
            flag, equals, value = word.partition("=")
            if flag.lower() in self._option_string_actions:
                words[place] = flag.lower() + equals + value
        if self._subparsers is not None and words:
            words[0] = words[0].lower()
        return super().parse_known_args(words, namespace)

    def _get_value(self, action: argparse.Action, text: str) -> Any:
        is_choice = action.option_strings and text.lower() in (action.choices or ())
        return super()._get_value(action, text.lower() if is_choice else text)

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def add_curve_outputs(add: Callable[..., object]) -> None:
    """The options that save a command's error-rate curves."""
    add(
        "--csv",
        metavar="FILE",
        nargs="?",
        type=Path,
        const=Path("-"),
        help="write CSV to the file, or print it instead of text",
    )
    add("--plot", metavar="FILE", type=Path, help=f"draw curves ({plots.FORMATS_HELP})")


def read_code(spec: str, allow_files: bool = True) -> constellation:
    """The code that an argument names. A recording's spec must not allow files."""
    return constellation(spec.replace("\0", "?"), allow_files)


def seed(text: str) -> int:
    """An argparse type for a 64-bit seed."""
    if not text.isdecimal() or int(text) >= 2**64:
        raise argparse.ArgumentTypeError(f"{text} is not a whole number in 0 to 2^64 - 1")
    return int(text)


def one_of(text: str, names: Iterable[str], prefix: str = "") -> str:
    """For an argparse type: the name that is meant. The prefix may be left out."""
    names, typed = list(names), text.strip().lower()
    for name in (typed, prefix + typed):
        if name in names:
            return name
    raise argparse.ArgumentTypeError(f"'{text}' is not one of {', '.join(names)}")


def number(text: str, unit: Unit = PLAIN) -> float:
    """An argparse type for a finite number."""
    return number_in(-sys.float_info.max, sys.float_info.max, unit)(text)


def number_in(least: float, most: float, unit: Unit = PLAIN) -> Callable[[str], float]:
    """An argparse type for a number in this range."""

    def parse(text: str) -> float:
        try:
            value = unit.read(text)
        except ValueError:
            value = math.nan
        if math.isnan(value) or "inf" in text.lower():
            raise argparse.ArgumentTypeError(f"'{text}' is not {unit.described}")
        if not least <= value <= most:
            raise argparse.ArgumentTypeError(f"{text} is outside {least:g} to {most:g}")
        return value

    return parse


def hertz_in(least: float, most: float) -> Callable[[str], float]:
    """An argparse type for a frequency or a rate: 2.45G, 915MHz or 2e6."""
    return number_in(least, most, HERTZ)


def count(text: str, least: int = 1, most: int = 10**15, unit: Unit = COUNT) -> int:
    """An argparse type for a whole number, which may be written as 1e6 or 1M."""
    value = number(text, unit)
    if not value.is_integer() or not least <= value <= most:
        raise argparse.ArgumentTypeError(
            f"{text} is not a whole number from {least} to {most:g}"
        )
    return int(value)


def count_in(least: int, most: int, unit: Unit = COUNT) -> Callable[[str], int]:
    """An argparse type for a whole number in this range."""
    return lambda text: count(text, least, most, unit)


def jobs(text: str) -> int:
    """An argparse type for a number of threads, where 0 is every core."""
    return count(text, 0, MOST_JOBS)
