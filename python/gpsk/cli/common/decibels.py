# SPDX-License-Identifier: GPL-3.0-or-later
"""Argument types for SNRs and gains in dB: one value, or a list with ranges in it."""

import argparse
import re
from decimal import Decimal

from ..._units import DECIBELS
from .arguments import number, number_in

LOWEST_DB, HIGHEST_DB = -100, 200
MOST_VALUES = 1000

decibels = number_in(LOWEST_DB, HIGHEST_DB, DECIBELS)


def decibel_list(text: str) -> list[float]:
    """An argparse type for 10, -3,0,3 or start:step:stop."""
    items = re.split(r"(?i)\s*,\s*|\s+(?!\s|db)", text.strip().removesuffix(","))
    values: list[float] = []
    for item in items:
        values += (value + 0.0 for value in _range(item))  # no -0
        if len(values) > MOST_VALUES:
            raise argparse.ArgumentTypeError(
                f"the list has over {MOST_VALUES} values (take longer steps)"
            )
    return values


def _range(text: str) -> list[float]:
    numbers = [number(part, DECIBELS) for part in text.split(":")]
    if len(numbers) not in (1, 3):
        raise argparse.ArgumentTypeError(f"{text} is not start:step:stop (try 0:2:20)")
    if not all(LOWEST_DB <= end <= HIGHEST_DB for end in numbers[::2]):
        raise argparse.ArgumentTypeError(
            f"{text} is outside {LOWEST_DB} to {HIGHEST_DB} dB"
        )
    if len(numbers) == 1:
        return numbers
    start, step, stop = (Decimal(str(each)) for each in numbers)  # 0.1 stays 0.1
    if step == 0 or (stop - start) / step < 0:
        raise argparse.ArgumentTypeError(f"{text}: the step never reaches {stop}")
    if start != stop and abs(step) > abs(stop - start):
        raise argparse.ArgumentTypeError(
            f"{text}: the step passes the end at once (the order is start:step:stop)"
        )
    length = int((stop - start) / step) + 1
    if length > MOST_VALUES:
        raise argparse.ArgumentTypeError(
            f"{text} has over {MOST_VALUES} values (take a longer step)"
        )
    return [float(start + k * step) for k in range(length)]
