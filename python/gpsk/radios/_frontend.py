# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio's analogue side: the filter to choose, and what the user is told of it."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from .base import RadioSettings


class Frontend(NamedTuple):
    """What a driver reports of one channel."""

    port: str  # "" if it has no name
    gain: float  # dB
    bandwidth: float  # Hz; not above 0 if the driver does not tell

    def __str__(self) -> str:
        parts = [f"port {self.port}"] if self.port else []
        parts.append(f"gain {round(self.gain, 2) + 0:g} dB")
        if self.bandwidth > 0:
            parts.append(f"bandwidth {self.bandwidth / 1e6:.4g} MHz")
        return ", ".join(parts)


def describe(direction: str, frontends: Mapping[int, Frontend]) -> list[str]:
    """A line for each group of channels that are set alike."""
    groups: dict[str, list[str]] = {}
    for channel, frontend in frontends.items():
        groups.setdefault(str(frontend), []).append(str(channel))
    return [
        f"{direction} channel{'s' * (len(channels) > 1)} {','.join(channels)}: {text}"
        for text, channels in groups.items()
    ]


def clear_bandwidth(settings: RadioSettings) -> float:
    """For a device that filters digitally too, as in driver_traits.cc.

    A filter only as wide as the rate would distort the signal's edges at 2 samples per
    symbol. It is centred on the oscillator.
    """
    return 2 * (settings.rate + abs(settings.lo_offset))


def round_up(wanted: float, ranges: Iterable[tuple[float, float]]) -> float:
    """The least in the ranges that reaches wanted, or else their greatest, or 0."""
    offers = [min(max(wanted, least), most) for least, most in ranges]
    enough = [offer for offer in offers if offer >= wanted]
    return min(enough, default=max(offers, default=0.0))
