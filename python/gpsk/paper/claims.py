# SPDX-License-Identifier: GPL-3.0-or-later
"""What the paper says, beside what was measured."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ..gpsk_python import constellation
from .figures import EIGHT_ANTENNAS, RATE_4_5, RATE_6, Curve, Results, overtaking_snr_db
from .tables import TABLES, product

ABOUT_DB = 1.0  # how far from "about 2 dB" a gain may be
ROUNDING_DB = 0.5  # the same for a whole number without "about"
COROLLARY_LIMIT = 128  # the largest n at which a corollary is checked


@dataclass(frozen=True)
class Claim:
    where: str
    claim: str
    measured: str
    agrees: bool | None  # None if the run was too short to tell

    @property
    def verdict(self) -> str:
        return {True: "agrees", False: "differs", None: "not measured"}[self.agrees]


def judge(results: Results) -> list[Claim]:
    """Every claim, with those on the codes first and those on their curves after."""
    return [
        *_tables(),
        *_corollaries(),
        *_sizes(),
        _lead("figure 1", "V3(5) beats the rest", results[RATE_4_5], ["v3:5"]),
        *_figure2(results[RATE_6]),
        *_figure3(results[EIGHT_ANTENNAS]),
    ]


def _tables() -> Iterator[Claim]:
    for number, table in enumerate(TABLES, 1):
        cells = table.cells()
        wrong = [
            f"{c.column} at n = {c.n} is {c.computed:.3f}, not {c.printed:.3f}"
            for c in cells
            if not c.agrees
        ]
        measured = "; ".join([f"{len(cells) - len(wrong)} match", *wrong])
        yield Claim(f"table {number}", f"{len(cells)} entries", measured, not wrong)


def _corollaries() -> Iterator[Claim]:
    for family, first, factor, words in [
        ("v1", 12, 1, "V1(n) has the product of O(n)"),
        ("v2", 14, math.sqrt(2), "V2(n) has sqrt(2) times that"),
    ]:
        orders = range(first, COROLLARY_LIMIT + 1, 2)
        ratios = [product(f"{family}:{n}") / product(f"o:{n}") for n in orders]
        worst = max(ratios, key=lambda ratio: abs(ratio - factor))
        yield Claim(
            "section 2",
            f"{words}, n >= {first}",
            f"ratio {worst:.6f} up to n = {COROLLARY_LIMIT}",
            math.isclose(worst, factor),
        )


def _sizes() -> Iterator[Claim]:
    for spec, printed in {"V1(44)": 5.9594, "V3(9)": 5.8886, "V3(10)": 6.1290}.items():
        rate = f"{constellation(spec).rate():.4f}"
        yield Claim(
            "section 2", f"{spec} has rate {printed:.4f}", rate, float(rate) == printed
        )
    found = product("v4:2")
    yield Claim(
        "section 3",
        "V4(2) has product sin(pi/8)",
        f"{found:.6f}",
        math.isclose(found, math.sin(math.pi / 8)),
    )
    size, strict = (constellation(spec).size() for spec in ["v4:2", "v4-strict:2"])
    yield Claim(
        "section 3",
        "V4(2) has 103 elements",
        f"{size}; v4-strict:2 has {strict}",
        size == 103,
    )


def _figure2(curves: Mapping[str, Curve]) -> Iterator[Claim]:
    yield _near(
        "figure 2",
        "V1(44) gains about 2 dB on a Cayley code",
        _gain(curves["v1:44"].snr_db, curves["cayley"].snr_db),
        (2, ABOUT_DB),
        "at BLER 1e-2, on the fitted code",
    )
    yield _lead("figure 2", "V3(9) and V3(10) gain more", curves, ["v3:9", "v3:10"])


def _figure3(curves: Mapping[str, Curve]) -> Iterator[Claim]:
    # The paper's curve is that of the code with 103 elements.
    large, small = curves["v4-strict:2"], curves["cyclic3"]
    yield _near(
        "figure 3",
        "V4(2) beats {I, A, A^2} from 6 dB",
        overtaking_snr_db(large.points, small.points),
        (6, ROUNDING_DB),
        "for v4-strict:2",
    )
    for gain, method in [
        (_gain(large.snr_db, small.snr_db), "by simulation"),
        (_gain(large.bound_snr_db, small.bound_snr_db), "by union bounds"),
    ]:
        words = "it gains about 5 dB at BLER 1e-6"
        yield _near("figure 3", words, gain, (5, ABOUT_DB), method)


def _gain(snr_db: float | None, rival_snr_db: float | None) -> float | None:
    return None if snr_db is None or rival_snr_db is None else rival_snr_db - snr_db


def _near(
    where: str, words: str, db: float | None, printed: tuple[float, float], how: str
) -> Claim:
    """A claim that db is the printed (value, tolerance)."""
    if db is None:
        return Claim(where, words, f"too few trials to tell {how}", None)
    return Claim(where, words, f"{db:.1f} dB {how}", abs(db - printed[0]) <= printed[1])


def _lead(
    where: str, words: str, curves: Mapping[str, Curve], winners: list[str]
) -> Claim:
    """A claim that each winner needs less SNR than every other code."""
    needs = {name: c.snr_db for name, c in curves.items() if c.snr_db is not None}
    if len(needs) < len(curves):
        return Claim(where, words, "too few trials to tell", None)
    rival = min(needs.keys() - winners, key=needs.__getitem__)
    leads = [needs[rival] - needs[name] for name in winners]
    measured = " and ".join(f"{lead:.1f}" for lead in leads)
    return Claim(where, words, f"{measured} dB ahead of {rival}", min(leads) > 0)
