# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure the tables of docs/versus-qam.md, as Markdown.

Usage: versus_qam.py still | changing
"""

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from gnuradio.gpsk.sim._capacity import capacity_snr_db
from gnuradio.gpsk.sim.packet_link import PacketLink
from gnuradio.gpsk.sim.packets import packet_error_rate, snr_for_packets
from modem_figures import print_row

TARGET = 0.1  # the packet error rate
HIGHEST_DB = 35
LEAST_SHARE = 0.97  # of GPSK's rate, which QAM must keep after its pilots
CODE_RATES = {"cc1/2": 1 / 2, "cc2/3": 2 / 3, "cc3/4": 3 / 4, "cc5/6": 5 / 6}
Channel = dict[str, Any]
FIXED: Channel = {"k_factor": math.inf}
CHANGES = {"doppler": (0.01, 0.02, 0.03), "phase_noise": (1e-3, 3e-3)}


@dataclass(frozen=True)
class Mode:
    code: str
    fec: str
    pilot_interval: int = 0

    def __str__(self) -> str:
        pilots = f"/{self.pilot_interval}" * bool(self.pilot_interval)
        return f"`{self.code}{pilots}/{self.fec}`"

    def may_work_at(self, snr_db: float, channel: Channel) -> bool:
        link = self._link() | channel
        point = packet_error_rate(self.code, snr_db, errors=20, max_packets=100, **link)
        return bool(point.bler < 2 * TARGET)

    def snr(self, start_db: float, errors: int, channel: Channel) -> float:
        """The SNR for the target, or infinity if there is none."""
        step_db = 0.25 if channel == FIXED else 1
        link = self._link() | channel
        found = snr_for_packets(self.code, TARGET, start_db, step_db, errors, **link)
        return math.inf if found is None else float(found)

    def _link(self) -> dict[str, Any]:
        return {"fec": self.fec, "pilot_interval": self.pilot_interval, "rx_antennas": 2}


OURS = {  # by bits per slot
    2: Mode("gray:6", "cc2/3"),
    3: Mode("shell:9", "cc2/3"),
    4: Mode("shell:12", "cc2/3"),
    5: Mode("shell:15", "cc2/3"),
    6: Mode("shell:16", "cc3/4"),
}
CHANGING_RATE, UNITARY = 3, Mode("gray:8", "cc3/4")  # which GPSK may use there too


def rivals(rate: int, has_pilots: bool) -> Iterator[Mode]:
    """Each order and FEC that carries the rate, with as many pilots as that allows."""
    for bits in 2, 4, 6, 8, 10:
        for fec, code_rate in CODE_RATES.items():
            share = LEAST_SHARE * rate / (bits * code_rate)
            if 0.45 < share < 1:  # at a share of 1/2, every other block is a pilot
                interval = math.ceil(share / (1 - share)) if has_pilots else 0
                yield Mode(f"qam:{2**bits}", fec, interval)


def sides(rate: int) -> list[list[Mode]]:
    """The modes of GPSK, of QAM told the channel, and of QAM with pilots."""
    return [[OURS[rate]], list(rivals(rate, False)), list(rivals(rate, True))]


def best_of(modes: list[Mode], start_db: float, channel: Channel) -> tuple[Mode, float]:
    """The mode that needs least SNR. One that plainly needs more is not searched."""
    best, least_db = modes[0], math.inf
    for mode in modes:
        if mode.may_work_at(min(least_db, HIGHEST_DB), channel):
            snr_db = mode.snr(start_db, 40, channel)
            if snr_db < least_db:
                best, least_db = mode, snr_db
    return best, least_db


def still() -> None:
    """Each cell has the fixed channel, which chooses the mode, and then Rayleigh's."""
    for rate in OURS:
        cells = []
        for modes in sides(rate):
            mode, fixed_db = best_of(modes, 3.25 * rate - 2, FIXED)
            fading_db = mode.snr(round(fixed_db) + 3, 500, {})
            cells += [str(mode), f"{fixed_db:.1f}, {fading_db:.1f}"]
        links = PacketLink(rx_antennas=2, **FIXED), PacketLink(rx_antennas=2)
        limits = (capacity_snr_db(1024, rate, TARGET, link) for link in links)
        print_row(str(rate), *cells, ", ".join(f"{db:.1f}" for db in limits))


def changing() -> None:
    """Rayleigh fading with Doppler, or with phase noise."""
    ours, told, piloted = sides(CHANGING_RATE)
    for name, values in CHANGES.items():
        for value in values:
            cells = []
            for modes in [*ours, UNITARY], told, piloted:
                mode, snr_db = best_of(modes, 11, {name: value})
                works = snr_db <= HIGHEST_DB
                cells += [str(mode), f"{snr_db:.1f}"] if works else ["", "fails"]
            print_row(f"{name.replace('_', ' ')} {value:g}", *cells)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["still"]:
            still()
        case ["changing"]:
            changing()
        case _:
            sys.exit(__doc__)
