# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulations behind the paper's three figures, and what is read off their curves."""

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from scipy.optimize import brentq

from .. import baselines
from ..gpsk_python import codebook, constellation, union_bound
from ..sim import Point, simulate

FEWEST_ERRORS = 10  # a point with fewer is too rough to go on from


@dataclass(frozen=True)
class Effort:
    """A point stops at either count."""

    errors: int
    max_trials: int


FULL = Effort(errors=1000, max_trials=100_000_000)
QUICK = Effort(errors=200, max_trials=1_000_000)


@dataclass(frozen=True)
class Experiment:
    name: str
    title: str
    codes: tuple[str, ...]
    rx_antennas: int
    first_snr_db: int
    step_db: int
    target: float  # the BLER at which the codes are compared
    floor: float  # a curve ends at its first point below this BLER
    with_bounds: bool = False


RATE_4_5 = Experiment(
    "figure1",
    "Figure 1: about 4.5 bits per slot",
    ("o:23", "v2:22", "v1:16", "v3:5"),
    rx_antennas=12,
    first_snr_db=6,
    step_db=1,
    target=1e-3,
    floor=1e-4,
)
RATE_6 = Experiment(
    "figure2",
    "Figure 2: about 6 bits per slot",
    ("o:64", "cayley", "v2:64", "v1:44", "v3:10", "v3:9"),
    rx_antennas=2,
    first_snr_db=18,
    step_db=2,
    target=1e-2,
    floor=1e-3,
)
EIGHT_ANTENNAS = Experiment(
    "figure3",
    "Figure 3: 8x8 codes against the best 2x2 code of three elements",
    ("cyclic3", "v4:2", "v4-strict:2"),
    rx_antennas=2,
    first_snr_db=0,
    step_db=1,
    target=1e-6,
    floor=1e-6,
    with_bounds=True,
)
EXPERIMENTS = (RATE_4_5, RATE_6, EIGHT_ANTENNAS)


@dataclass(frozen=True)
class Curve:
    code: constellation | codebook
    points: list[Point]
    snr_db: float | None  # at the target, or None if the curve does not get there
    bound_snr_db: float | None  # the same for the union bound, where that is drawn


Results = Mapping[Experiment, Mapping[str, Curve]]


def measure(
    experiment: Experiment, name: str, effort: Effort, seed: int, jobs: int
) -> Curve:
    """Simulate one of an experiment's codes at rising SNR."""
    code: constellation | codebook
    code = baselines.BY_NAME[name]() if name in baselines.BY_NAME else constellation(name)
    points = []
    for snr_db in itertools.count(experiment.first_snr_db, experiment.step_db):
        point = simulate(
            code,
            snr_db,
            errors=effort.errors,
            max_trials=effort.max_trials,
            jobs=jobs,
            rx_antennas=experiment.rx_antennas,
            seed=seed,
        )
        points.append(point)
        if point.errors < max(FEWEST_ERRORS, experiment.floor * point.trials):
            break
    target = math.log(experiment.target)
    return Curve(
        code,
        points,
        _last_fall((snr, level - target) for snr, level in _log_bler(points).items()),
        _bound_snr_db(code, experiment) if experiment.with_bounds else None,
    )


def overtaking_snr_db(winner: Iterable[Point], loser: Iterable[Point]) -> float | None:
    """The SNR above which one curve stays below the other, if they cross."""
    low, high = _log_bler(winner), _log_bler(loser)
    return _last_fall((snr, low[snr] - high[snr]) for snr in low if snr in high)


def _log_bler(points: Iterable[Point]) -> dict[float, float]:
    return {p.snr_db: math.log(p.errors / p.trials) for p in points if p.errors}


def _last_fall(samples: Iterable[tuple[float, float]]) -> float | None:
    """The x at which the line through the (x, y) samples goes below 0 for good."""
    fall = None
    for (x0, y0), (x1, y1) in itertools.pairwise(samples):
        if y1 >= 0:
            fall = None
        elif y0 >= 0:
            fall = x0 + (x1 - x0) * y0 / (y0 - y1)
    return fall


def _bound_snr_db(code: constellation | codebook, experiment: Experiment) -> float:
    def excess(snr_db: float) -> float:
        [bound] = union_bound(code, [snr_db], experiment.rx_antennas)
        return math.log(bound / experiment.target)

    return float(brentq(excess, 0, 60, xtol=1e-4))
