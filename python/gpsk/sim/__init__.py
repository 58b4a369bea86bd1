# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte Carlo error rates, whose counts depend only on the settings and the seed."""

from collections.abc import Iterable
from typing import Any, overload

from .codeword_link import AnyCode
from .engine import DEFAULT_ERRORS, DEFAULT_MAX_TRIALS, Code, Engine, Link, Stop
from .point import Point
from .search import Requirement, search

__all__ = ["Code", "Link", "Point", "Requirement", "required_snr", "simulate"]


@overload
def simulate(
    code: AnyCode,
    snr_db: float,
    *,
    errors: int = ...,
    max_trials: int = ...,
    jobs: int = ...,
    **link: Any,
) -> Point:
    ...


@overload
def simulate(
    code: AnyCode,
    snr_db: Iterable[float],
    *,
    errors: int = ...,
    max_trials: int = ...,
    jobs: int = ...,
    **link: Any,
) -> list[Point]:
    ...


def simulate(
    code: AnyCode,
    snr_db: float | Iterable[float],
    *,
    errors: int = DEFAULT_ERRORS,
    max_trials: int = DEFAULT_MAX_TRIALS,
    jobs: int = 0,
    **link: Any,
) -> Point | list[Point]:
    """Run trials until there are that many block errors, or max_trials trials.

    link holds the fields of Link. jobs is the number of threads; 0 is every core. A list
    of SNRs gives a list of points, each as if it had been asked for alone.
    """
    return Engine(code, Link(**link), jobs).sweep(snr_db, Stop(errors, max_trials))


def required_snr(
    code: AnyCode,
    target: float,
    *,
    errors: int = DEFAULT_ERRORS,
    max_trials: int = DEFAULT_MAX_TRIALS,
    jobs: int = 0,
    **link: Any,
) -> Requirement:
    """Find the SNR at which the block error rate is target. The rest is as simulate()."""
    engine = Engine(code, Link(**link), jobs)
    stop = engine.stop_near(target, Stop(errors, max_trials))
    return search(lambda snr_db: engine.measure(snr_db, stop), target)
