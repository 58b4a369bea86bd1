# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the SNR at which a code reaches an error rate."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from .point import Point

GRID_DB = 0.5  # over which log BLER is as good as straight
LONGEST_STEP_DB = 5.0
LOWEST_DB, HIGHEST_DB = -60.0, 120.0
CAUTION = 0.7  # curves steepen, so a full step along the secant would overshoot


@dataclass(frozen=True)
class Requirement:
    """The SNR that a target needs, or None if the curve does not cross it."""

    target: float
    snr_db: float | None
    points: list[Point]  # all that were simulated, by rising SNR

    def __repr__(self) -> str:
        needs = "is not reached" if self.snr_db is None else f"at {self.snr_db:.2f} dB"
        return f"<Requirement: {self.target:g} {needs}, from {len(self.points)} points>"


def search(
    measure: Callable[[float], Point],
    target: float,
    start_db: float = 0.0,
    grid_db: float = GRID_DB,
) -> Requirement:
    """Bracket the target between neighbours on the grid, and interpolate log BLER.

    It climbs from low SNR, where points are cheap. Every SNR meets the same random
    numbers, so the measured curve is nearly as smooth as the true one.
    """
    if not grid_db > 0:
        raise ValueError(f"the step is {grid_db:g} dB: it must be above 0")
    points: list[Point] = []
    above: list[Point] = []  # by rising SNR
    below: Point | None = None
    longest = max(round(LONGEST_STEP_DB / grid_db), 1)
    place = low = high = 0  # in steps of the grid from start_db
    found = None
    while LOWEST_DB <= (snr_db := start_db + place * grid_db) <= HIGHEST_DB:
        points.append(measure(snr_db))
        if points[-1].bler > target:
            above.append(points[-1])
            low = place
        else:
            below, high = points[-1], place
        if not above:
            place -= longest
        elif below is None:
            place += min(max(round(_step_up(above, target) / grid_db), 1), longest)
        elif high - low > 1:
            guess = round((_crossing(above[-1], below, target) - start_db) / grid_db)
            place = min(max(guess, low + 1), high - 1)
        else:
            found = _crossing(above[-1], below, target)
            break
    return Requirement(target, found, sorted(points, key=lambda point: point.snr_db))


def _step_up(above: list[Point], target: float) -> float:
    if len(above) < 2 or above[-1].bler >= above[-2].bler:
        return LONGEST_STEP_DB
    return CAUTION * (_crossing(above[-2], above[-1], target) - above[-1].snr_db)


def _crossing(first: Point, second: Point, target: float) -> float:
    """Where the line through two points' log BLER meets the target."""
    last = second.bler or 0.5 / second.trials  # half an error keeps the log finite
    share = math.log(first.bler / target) / math.log(first.bler / last)
    return first.snr_db + share * (second.snr_db - first.snr_db)
