# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet error rates of the modem, or of QAM. The keyword arguments are PacketLink's."""

import math
from collections.abc import Iterable
from typing import Any, overload

from .codeword_link import AnyCode
from .engine import Engine, Stop
from .packet_link import CHUNK_PACKETS, PacketLink
from .point import Point
from .search import search

HIGHEST_DB = 60


@overload
def packet_error_rate(
    code: AnyCode,
    snr_db: float,
    *,
    errors: int = ...,
    max_packets: int = ...,
    seed: int = ...,
    **link: Any,
) -> Point:
    ...


@overload
def packet_error_rate(
    code: AnyCode,
    snr_db: Iterable[float],
    *,
    errors: int = ...,
    max_packets: int = ...,
    seed: int = ...,
    **link: Any,
) -> list[Point]:
    ...


def packet_error_rate(
    code: AnyCode,
    snr_db: float | Iterable[float],
    *,
    errors: int = 50,
    max_packets: int = 5000,
    seed: int = 0,
    **link: Any,
) -> Point | list[Point]:
    """Send packets until that many are lost. A point's trials are packets."""
    engine = Engine(code, PacketLink(seed=seed, **link))
    stop = Stop(errors, math.ceil(max_packets / CHUNK_PACKETS) * CHUNK_PACKETS)
    return engine.sweep(snr_db, stop)


def snr_for_packets(
    code: AnyCode,
    target: float,
    start_db: float,
    step_db: float = 0.5,
    errors: int = 50,
    **link: Any,
) -> float | None:
    """The SNR at which the packet error rate falls to target, or None if above 60 dB.

    It searches from start_db, and interpolates the logarithm over one step.
    """

    def measure(snr_db: float) -> Point:
        most = math.ceil(errors / target)
        return packet_error_rate(code, snr_db, errors=errors, max_packets=most, **link)

    snr_db = search(measure, target, start_db, abs(step_db)).snr_db
    return None if snr_db is None or snr_db > HIGHEST_DB else snr_db
