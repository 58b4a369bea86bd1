# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet error rates of the whole modem. The keyword arguments are packet_link's."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from .. import gpsk_python as gpsk
from .point import Counts, Point

CHUNK_PACKETS = 50


def packet_error_rate(
    code: gpsk.constellation,
    snr_db: float,
    *,
    errors: int = 50,
    max_packets: int = 5000,
    seed: int = 0,
    **link: Any,
) -> Point:
    """Send packets until that many are lost. The point's trials are packets."""

    def lost_in(chunk: int) -> int:
        chunk_link = gpsk.packet_link(seed=(seed << 32 | chunk) % 2**64, **link)
        counts = gpsk.simulate_packets(code, chunk_link, snr_db, CHUNK_PACKETS)
        return CHUNK_PACKETS - int(counts.packets_ok)

    total = Counts()
    with ThreadPoolExecutor(gpsk.usable_cores()) as pool:
        chunks = pool.map(lost_in, range(math.ceil(max_packets / CHUNK_PACKETS)))
        for lost in chunks:  # in order, so that the cores do not change the counts
            total = total.plus(Counts(CHUNK_PACKETS, lost))
            if total.errors >= errors:
                break
        pool.shutdown(cancel_futures=True)
    return Point(snr_db, whole=total)


def snr_for_packets(
    code: gpsk.constellation,
    target: float,
    start_db: float,
    step_db: float = 0.5,
    errors: int = 50,
    **link: Any,
) -> float | None:
    """The SNR at which the packet error rate falls to target, or None if above 60 dB.

    It walks from start_db in steps, and interpolates the logarithm over the last one.
    """

    def log_rate(snr_db: float) -> float:
        most = math.ceil(errors / target)
        point = packet_error_rate(code, snr_db, errors=errors, max_packets=most, **link)
        return math.log(max(point.errors, 0.5) / point.trials / target)

    snr_db, here = start_db, log_rate(start_db)
    step_db = math.copysign(step_db, here)
    while snr_db < 60:
        there = log_rate(snr_db + step_db)
        if (there > 0) != (step_db > 0):
            return snr_db + step_db * here / (here - there)
        snr_db, here = snr_db + step_db, there
    return None
