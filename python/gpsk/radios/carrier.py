# SPDX-License-Identifier: GPL-3.0-or-later
"""How far a receiver must search for the carrier of another radio."""

import math
from typing import NamedTuple

from ..waveform import Waveform

CRYSTAL_PPM = 20  # an ordinary crystal's error. Two may err in opposite directions.
RTL_SDR_PPM = 100  # a cheap dongle's crystal is 50 to 100 ppm off
LEAST_SEARCH = 0.05  # packet_rx's default; a narrower search saves nothing


class CarrierSearch(NamedTuple):
    max_carrier_offset: float  # for packet_rx
    warning: str | None  # if that does not cover two crystals, with what to do


def carrier_search(
    frequency: float, rate: float, waveform: Waveform, ppm: float = CRYSTAL_PPM
) -> CarrierSearch:
    """The search that covers both radios' crystals, or else the widest, from Hz.

    ppm is the tolerance of the receiver's crystal. The sender's is an ordinary one.
    """
    apart = (CRYSTAL_PPM + ppm) * 1e-6 * frequency
    unit, widest = rate / waveform.samples_per_symbol, waveform.widest_carrier_offset
    if apart <= widest * unit:
        return CarrierSearch(min(max(apart / unit, LEAST_SEARCH), widest), None)
    enough = math.ceil(rate * apart / (widest * unit) / 1e3)
    crystals = f"{ppm:g}" if ppm == CRYSTAL_PPM else f"{CRYSTAL_PPM} and {ppm:g}"
    return CarrierSearch(
        widest,
        f"two radios with {crystals} ppm crystals can be {apart / 1e3:.4g} kHz apart "
        f"at {frequency / 1e6:.9g} MHz, and this waveform has room for "
        f"{widest * unit / 1e3:.4g} kHz (if nothing is heard, raise the sample rate to "
        f"{enough}k at both ends, or give them one reference clock)",
    )
