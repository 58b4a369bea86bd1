# SPDX-License-Identifier: GPL-3.0-or-later
"""How far a receiver must search for the carrier of another radio."""

import math
from typing import NamedTuple

from ..waveform import Waveform

CRYSTAL_PPM = 20  # an ordinary crystal's error. Two may err in opposite directions.
LEAST_SEARCH = 0.05  # packet_rx's default; a narrower search saves nothing


class CarrierSearch(NamedTuple):
    max_carrier_offset: float  # for packet_rx
    warning: str | None  # if that does not cover two crystals, with what to do


def carrier_search(frequency: float, rate: float, waveform: Waveform) -> CarrierSearch:
    """The search that covers two ordinary crystals, or else the widest, from Hz."""
    apart = 2 * CRYSTAL_PPM * 1e-6 * frequency
    unit, widest = rate / waveform.samples_per_symbol, waveform.widest_carrier_offset
    if apart <= widest * unit:
        return CarrierSearch(min(max(apart / unit, LEAST_SEARCH), widest), None)
    enough = math.ceil(rate * apart / (widest * unit) / 1e3)
    return CarrierSearch(
        widest,
        f"two radios with {CRYSTAL_PPM} ppm crystals can be {apart / 1e3:.4g} kHz apart "
        f"at {frequency / 1e6:.9g} MHz, and this waveform has room for "
        f"{widest * unit / 1e3:.4g} kHz (if nothing is heard, raise the sample rate to "
        f"{enough}k at both ends, or give them one reference clock)",
    )
