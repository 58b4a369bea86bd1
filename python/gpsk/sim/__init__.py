# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte Carlo error rates, whose counts depend only on the settings and the seed."""

from typing import Any

from .engine import DEFAULT_ERRORS, DEFAULT_MAX_TRIALS, Code, Engine, Link, Stop
from .point import Point
from .search import Requirement, search

__all__ = ["Code", "Link", "Point", "Requirement", "required_snr", "simulate"]


def simulate(
    code: Code,
    snr_db: float,
    *,
    errors: int = DEFAULT_ERRORS,
    max_trials: int = DEFAULT_MAX_TRIALS,
    jobs: int = 0,
    **link: Any,
) -> Point:
    """Run trials until there are that many block errors, or max_trials trials.

    link holds the fields of Link. jobs is the number of threads; 0 is every core.
    """
    engine = Engine(code, Link(**link), jobs)
    return engine.finish(engine.start(snr_db), Stop(errors, max_trials))


def required_snr(
    code: Code,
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
    return search(lambda snr_db: engine.finish(engine.start(snr_db), stop), target)
