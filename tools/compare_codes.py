# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure the figures of docs/choosing-a-code.md and docs/codes.md, as Markdown.

Usage: compare_codes.py codes | dense | twelve | feedback
"""

import itertools
import math
import sys
from typing import Any

from gnuradio import gpsk
from gnuradio.gpsk.sim import required_snr, simulate
from modem_figures import print_row

RATES: dict[int, list[float]] = {  # in bits per slot, by transmit antennas
    1: [1, 2, 3],
    2: [1, 2, 3, 4, 5, 6, 7, 8],
    4: [1, 2, 3, 4],
    8: [0.5, 1, 2, 3],
}
FRAMES = {"rx_antennas": 2, "frame_len": 127}


def snr_for(spec: str, target: float, errors: int = 400, **link: Any) -> float:
    found = required_snr(gpsk.constellation(spec), target, errors=errors, jobs=1, **link)
    return math.nan if found.snr_db is None else float(found.snr_db)


def diversity_product(spec: str) -> float:
    return float(gpsk.constellation(spec).diversity_product())


def candidates(block_length: int, bits: int) -> list[str]:
    """The codes of 2^bits codewords, with plain Alamouti first."""
    if block_length == 8:
        products = [f"{half}+{half}" for half in candidates(2, bits // 2)]
        return products + [f"dense:{bits}@8"] * (bits <= 16)
    order = 2 ** (bits // 2)
    specs = [f"o:{order}", f"dense:{bits}"] + [f"v2:{order}"] * (order >= 4)
    return [spec + "@4" * (block_length == 4) for spec in specs]


def codes() -> None:
    """For each antenna count and rate, the code with the greatest diversity product."""
    for tx, rates in RATES.items():
        slots = max(tx, 2)
        for rate in rates:
            specs = candidates(slots, round(rate * slots))
            best = max(specs, key=diversity_product)
            snrs = [snr_for(best, 1e-3, tx_antennas=tx, rx_antennas=n) for n in (1, 2, 4)]
            gain = snr_for(specs[0], 1e-3, tx_antennas=tx, rx_antennas=2) - snrs[1]
            figures = (f"{snr_db:.1f}" for snr_db in (*snrs, gain))
            print_row(str(tx), f"{rate:g}", f"`{best}`", *figures)


def dense() -> None:
    """Diversity products, beside that of the smallest V4 that is large enough."""

    def smallest_v4(bits: int) -> str:
        specs = (f"v4:{n}" for n in itertools.count(1))
        return next(spec for spec in specs if gpsk.constellation(spec).size() >= 2**bits)

    sizes = range(4, 17, 2)
    for name, specs in {
        "`dense:B`": [f"dense:{bits}" for bits in sizes],
        "`dense:B@8`": [f"dense:{bits}@8" for bits in sizes],
        "V4": [smallest_v4(bits) for bits in sizes],
    }.items():
        print_row(name, *(f"{diversity_product(spec):.3f}" for spec in specs))


def twelve() -> None:
    """The 2x2 codes of about 12 bits, with two receive antennas."""
    for spec in "dense:12", "v3:10", "v2:64", "o:64":
        code = gpsk.constellation(spec)
        shape = str(code.size()), f"{code.diversity_product():.3f}"
        print_row(f"`{spec}`", *shape, f"{snr_for(spec, 1e-2, 20000, rx_antennas=2):.1f}")


def _at_frame_error_rate(spec: str, target: float, memory: float) -> tuple[float, float]:
    """The SNR at which the FER is target, and the errors in a bad frame near it."""

    def measure(snr_db: float) -> Any:
        trials = round(1000 / target) * FRAMES["frame_len"]
        code, stop = gpsk.constellation(spec), {"errors": trials, "max_trials": trials}
        return simulate(code, snr_db, jobs=1, memory=memory, **stop, **FRAMES)

    before = measure(math.floor(snr_for(spec, target / 10, memory=memory, **FRAMES)) - 1)
    step_db = math.copysign(1, before.fer - target)
    while ((after := measure(before.snr_db + step_db)).fer > target) == (step_db > 0):
        before = after
    share = math.log(before.fer / target) / math.log(before.fer / after.fer)
    return before.snr_db + share * step_db, after.errors / after.total.frame_errors


def feedback() -> None:
    """What memory gains in block fading, and then under Doppler."""
    for spec in "v2:8", "dense:12", "dense:8@8":
        for memory in 0, 0.9:
            fer_db, spread = _at_frame_error_rate(spec, 0.05, memory)
            snrs = [snr_for(spec, p, 20000, memory=memory, **FRAMES) for p in (0.1, 0.01)]
            figures = (f"{figure:.1f}" for figure in (fer_db, *snrs, spread))
            print_row(f"`{spec}`", f"{memory:g}", *figures)
    print()
    for doppler in 1e-4, 1e-3, 3e-3, 1e-2, 2e-2:
        snrs = [
            snr_for("v2:8", 1e-2, 10000, doppler=doppler, memory=memory, **FRAMES)
            for memory in (0, 0.5, 0.9)
        ]
        print_row(f"{doppler:g}", *(f"{snr_db:.1f}" for snr_db in snrs))


if __name__ == "__main__":
    steps = {step.__name__: step for step in (codes, dense, twelve, feedback)}
    match sys.argv[1:]:
        case [name] if name in steps:
            steps[name]()
        case _:
            sys.exit(__doc__)
