# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads numbers as people type them: in any letter case, with or without their unit."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,4})?|inf) *(.+)")
_MOST_DECIBELS = 3000  # that a float can hold as a ratio


class Unit(NamedTuple):
    """A kind of quantity."""

    described: str  # what follows "is not" in an error
    factors: Mapping[str, Decimal]  # for each ending that it may have, in lower case

    def read(self, text: str) -> float:
        """In the plain unit, and perhaps not finite. Raises ValueError for other text."""
        text = text.strip().lower().replace("\N{MINUS SIGN}", "-")
        match = _NUMBER_AND_UNIT.fullmatch(text)
        if match is None or match[2] not in self.factors:
            return float(text)
        # In decimal, so that 2.01G is a whole number and 100n the same as 100e-9.
        return float(Decimal(match[1]) * self.factors[match[2]])


class _PowerRatio(Unit):
    """Linear, unless it ends in dB."""

    def read(self, text: str) -> float:
        if text.strip().lower().endswith("db"):
            return 10 ** (min(DECIBELS.read(text), _MOST_DECIBELS) / 10)
        return super().read(text)


def _endings(exponents: Mapping[str, int], *names: str) -> dict[str, Decimal]:
    return {
        prefix + name: Decimal(10) ** exponent
        for prefix, exponent in {"": 0, **exponents}.items()
        for name in ("", *names)
    }


# No quantity here is ever both large and small, so "m" can be mega or milli.
_LARGE = {"k": 3, "m": 6, "g": 9}
_MICRO = "u\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}"
_SMALL = {"m": -3, **dict.fromkeys(_MICRO, -6), "n": -9}

PLAIN = Unit("a number", {"%": Decimal("0.01")})
COUNT = Unit("a number", _endings(_LARGE))
SHARE = Unit("a number (write a share of the rate, such as 0.02 or 2%)", PLAIN.factors)
PERCENT = Unit("a percentage (write 20 or 20%)", _endings({}, "%"))
DECIBELS = Unit("a number of dB", _endings({}, "db"))
RATIO = _PowerRatio("a ratio (write 4 or 6dB)", {})
PPM = Unit("a number of ppm", _endings({}, "ppm"))
BYTES = Unit(
    "a number of bytes", _endings(_LARGE, "b", "byte", "bytes") | {"kib": Decimal(1024)}
)
HERTZ = Unit(
    "a frequency (write 2.45G, 915M, 250k or 2e6)",
    _endings(_LARGE, "hz", "s/s", "sa/s", "sps"),
)
SECONDS = Unit(
    "a time in seconds (write 2, 50ms, 100n or 100e-9)",
    _endings(_SMALL, "s", "sec") | {"min": Decimal(60), "h": Decimal(3600)},
)
# Alone, "m" would as likely be minutes as milliseconds.
WAIT = Unit(
    "a time in seconds (write 30, 30s or 5min)",
    {ending: factor for ending, factor in SECONDS.factors.items() if ending != "m"},
)
