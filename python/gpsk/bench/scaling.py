# SPDX-License-Identifier: GPL-3.0-or-later
"""How the cost of detection grows with the code and with the antennas."""

import time
from typing import NamedTuple

from .. import gpsk_python as gpsk
from .rows import pinned

FAMILIES = {
    "O": [f"o:{2**k}" for k in range(2, 11)],
    "V1": [f"v1:{2**k}" for k in range(2, 10)],
    "V2": [f"v2:{2**k}" for k in range(2, 11)],
    "V3": [f"v3:{n}" for n in (2, 3, 5, 7, 10, 14, 20, 28, 40, 58)],
    "V4": [f"v4:{n}" for n in range(1, 8)],
    "dense": [f"dense:{bits}" for bits in range(4, 17, 2)],
    "V2 + V2": [f"v2:{n}+v2:{n}" for n in (4, 8, 16, 32)],
}
SEARCHED = ["o:4", "o:16", "o:64", "o:256", "o:1024"]
ANTENNAS = [1, 2, 4, 8, 16, 32, 64]
BY_ANTENNAS = ["v3:10", "v3:10@4", "v4:4"]


class Cost(NamedTuple):
    series: str
    code: str
    size: int
    rx_antennas: int
    nanoseconds: float  # for each codeword
    build_seconds: float


def by_size(share: float) -> list[Cost]:
    specs = [(name, spec, False) for name, family in FAMILIES.items() for spec in family]
    specs += [("exhaustive, 2x2", spec, True) for spec in SEARCHED]
    return [_cost(name, spec, 2, exhaustive, share) for name, spec, exhaustive in specs]


def by_antennas(share: float) -> list[Cost]:
    return [_cost(spec, spec, n, False, share) for spec in BY_ANTENNAS for n in ANTENNAS]


def _cost(series: str, spec: str, antennas: int, exhaustive: bool, share: float) -> Cost:
    with pinned(1):
        start = time.process_time()
        code = gpsk.constellation(spec)
        code.diversity_product()
        gpsk.encoder(code), gpsk.decoder(code)
        built = time.process_time() - start
        rate = gpsk.detection_rate(code, antennas, exhaustive, 0.05 * share)
    return Cost(series, spec, code.size(), antennas, 1e9 / rate, built)
