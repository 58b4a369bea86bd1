# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the SNR at which a code reaches a block error rate."""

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


def search(measure: Callable[[float], Point], target: float) -> Requirement:
    """Bracket the target between neighbours on the grid, and interpolate log BLER.

    It climbs from low SNR, where points are cheap. Every SNR meets the same random
    numbers, so the measured curve is nearly as smooth as the true one.
    """
    points: list[Point] = []
    above: list[Point] = []  # by rising SNR
    below: Point | None = None
    snr_db, found = 0.0, None
    while LOWEST_DB <= snr_db <= HIGHEST_DB:
        points.append(measure(snr_db))
        if points[-1].bler > target:
            above.append(points[-1])
        else:
            below = points[-1]
        if not above:
            snr_db -= LONGEST_STEP_DB
        elif below is None:
            snr_db += _step_up(above, target)
        elif below.snr_db - above[-1].snr_db > GRID_DB:
            guess = _on_grid(_crossing(above[-1], below, target))
            snr_db = min(max(guess, above[-1].snr_db + GRID_DB), below.snr_db - GRID_DB)
        else:
            found = _crossing(above[-1], below, target)
            break
    return Requirement(target, found, sorted(points, key=lambda point: point.snr_db))


def _step_up(above: list[Point], target: float) -> float:
    if len(above) < 2 or above[-1].bler >= above[-2].bler:
        return LONGEST_STEP_DB
    distance = _crossing(above[-2], above[-1], target) - above[-1].snr_db
    return min(max(_on_grid(CAUTION * distance), GRID_DB), LONGEST_STEP_DB)


def _crossing(first: Point, second: Point, target: float) -> float:
    """Where the line through two points' log BLER meets the target."""
    last = second.bler or 0.5 / second.trials  # half an error keeps the log finite
    share = math.log(first.bler / target) / math.log(first.bler / last)
    return first.snr_db + share * (second.snr_db - first.snr_db)


def _on_grid(snr_db: float) -> float:
    return round(snr_db / GRID_DB) * GRID_DB
