# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure the packet tables of docs/choosing-a-code.md and performance.md, as Markdown.

Usage: coded_links.py shells | rates [TX_ANTENNAS...] | families | cost [SPEC...] | speeds
"""

import math
import re
import statistics
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from gnuradio import gpsk, gr
from gnuradio.gpsk.bench import flowgraphs
from gnuradio.gpsk.bench.rows import pinned
from gnuradio.gpsk.sim.packets import packet_error_rate, snr_for_packets
from modem_figures import print_row

RATES: dict[int, list[float]] = {  # in bits per slot, by transmit antennas
    1: [1, 2, 3, 4, 5, 6],
    2: [1, 2, 3, 4, 5, 6],
    4: [0.5, 1, 2, 3],
    8: [0.5, 1, 2],
}
CODE_RATES = {"cc1/2": 1 / 2, "cc2/3": 2 / 3, "cc3/4": 3 / 4, "cc5/6": 5 / 6}
FIXED = {"k_factor": math.inf}
Family = Callable[[int], str | None]  # the 2x2 code of so many bits, if there is one


def gray(bits: int) -> str | None:
    return f"gray:{bits}" if 4 <= bits <= 16 else alamouti(bits) if bits < 4 else None


def alamouti(bits: int) -> str | None:
    """An odd count of bits takes a labelled subset."""
    return f"o:{math.ceil(2 ** (bits / 2))}" if 2 <= bits <= 18 else None


@dataclass(frozen=True)
class Link:
    spec: str
    fec: str
    tx_antennas: int = 2

    def options(self) -> dict[str, Any]:
        return {"fec": self.fec, "tx_antennas": self.tx_antennas, "rx_antennas": 2}

    def may_work_at(self, snr_db: float) -> bool:
        code, options = gpsk.constellation(self.spec), self.options() | FIXED
        return bool(packet_error_rate(code, snr_db, max_packets=50, **options).bler < 0.5)

    def fixed_snr(self, start_db: float, **more: Any) -> float:
        """For a PER of 10%, from a start that works."""
        code, options = gpsk.constellation(self.spec), self.options() | FIXED | more
        rough = snr_for_packets(code, 0.1, start_db, 0.5, 5, **options)
        return float(snr_for_packets(code, 0.1, round(rough, 1), 0.2, 40, **options))

    def start_snr(self) -> int:
        """A start for fixed_snr()."""
        rate: float = gpsk.packet_rate(gpsk.constellation(self.spec), self.fec)
        return round(3.5 * rate)

    def rayleigh_snr(self, fixed_db: float) -> float:
        code, start_db = gpsk.constellation(self.spec), round(fixed_db) + 3
        return float(snr_for_packets(code, 0.1, start_db, 1, 200, **self.options()))


def candidates(family: Family, rate: float, tx_antennas: int) -> Iterator[Link]:
    """At each code rate, the family's smallest code that carries at least `rate`."""
    slots = max(tx_antennas, 2)
    for fec, code_rate in CODE_RATES.items():
        bits = math.ceil(rate * slots / code_rate - 1e-9)
        halves = [bits] if slots < 8 else [(bits + 1) // 2, bits // 2]
        specs = [spec for half in halves if (spec := family(half))]
        if len(specs) == len(halves) and bits <= 28:  # a header names no larger product
            yield Link("+".join(specs) + "@4" * (slots == 4), fec, tx_antennas)


def best_of(links: list[Link], snr_db: float, slack_db: float = 0) -> tuple[Link, float]:
    """The last link within slack_db of the best in a fixed channel, all above snr_db."""
    while not (working := [link for link in links if link.may_work_at(snr_db)]):
        snr_db += 0.5
    if slack_db:
        working = [link for link in links if link.may_work_at(snr_db + slack_db)]
    found = [(link, link.fixed_snr(snr_db)) for link in working]
    least_db = min(needed for _, needed in found)
    return [each for each in found if each[1] <= least_db + slack_db][-1]


def rates(*antenna_counts: str) -> None:
    """For each rate, the smallest gray code near the best, and the best Alamouti PSK."""
    for tx in map(int, antenna_counts) if antenna_counts else RATES:
        for rate in RATES[tx]:
            cells = []
            snr_db = 4 * rate * (2 if tx > 2 else 1) - 8
            for family, slack_db in (gray, 0.25), (alamouti, 0):
                links = list(candidates(family, rate, tx))
                link, snr_db = best_of(links, snr_db, slack_db)
                cells += [f"`{link.spec}` `{link.fec}`", f"{snr_db:.1f}"]
                cells.append(f"{link.rayleigh_snr(snr_db):.1f}")
                snr_db -= 0.5
            print_row(str(tx), f"{rate:g}", *cells)


def shells() -> None:
    """The shell codes that carry about a whole number of bits, with two antennas."""
    for bits in 9, 12, 15, 16, 17, 19:
        code = gpsk.constellation(f"shell:{bits}")
        link = Link(code.name(), gpsk.packet_fec(code))
        rate = gpsk.packet_rate(code, link.fec)
        snr_db = link.fixed_snr(round(3.2 * rate - 1.5))
        cells = f"{snr_db:.1f}", f"{link.rayleigh_snr(snr_db):.1f}"
        print_row("2", f"{rate:.3g}", f"`{link.spec}` `{link.fec}`", *cells)


def families() -> None:
    """The codes of 12 bits with two FECs, and what iterating gains."""
    for spec in "gray:12", "dense:12", "v3:10", "v2:64", "o:64":
        cells = []
        for fec, start_db in ("cc1/2", 11), ("cc5/6", 20):
            link = Link(spec, fec)
            snr_db = link.fixed_snr(start_db)
            cells += [f"{snr_db:.1f}", f"{link.fixed_snr(snr_db + 4, max_rounds=0):.1f}"]
        print_row(f"`{spec}`", *cells)


def seconds_for(link: Link, samples: flowgraphs.Samples, repeats: int) -> float:
    items = repeats * samples.shape[1]
    build = partial(flowgraphs.packet_rx, samples, spec=link.spec)
    return float(items / flowgraphs.items_per_second(build, items))


def cost_ratio(links: list[tuple[Link, float]], repeats: int) -> float:
    """Of packet_rx's times, each link at its SNR, as the median of runs in turn."""
    first, second = (
        (link, flowgraphs.packets(100, 256, snr_db, link.spec, link.fec), repeats)
        for link, snr_db in links
    )
    return statistics.median(seconds_for(*first) / seconds_for(*second) for _ in range(5))


def cost(*specs: str) -> None:
    """A packet's time over that of gray's of its size, each by its own threshold."""
    gr.logging().set_default_level(gr.log_levels.warn)
    gpsk.set_simd_target("avx2")
    for spec in specs or ("v1:44", "v3:10", "dense:16", "v4:4", "dense:16@8"):
        rival = f"gray:{gpsk.constellation(spec).size().bit_length() - 1}"
        cells = []
        for fec in "cc1/2", "cc3/4":
            links = [Link(each, fec, 0) for each in (spec, rival)]
            edges = [(link, link.fixed_snr(link.start_snr())) for link in links]
            for margin_db, repeats in (10, 20), (0, 1), (-3, 1):
                heard = [(link, edge + margin_db) for link, edge in edges]
                cells.append(f"{cost_ratio(heard, repeats):.1f}")
        print_row(f"`{spec}`", f"`{rival}`", *cells)


def recommended() -> Iterator[tuple[str, str, float]]:
    """The manual's modes for two antennas and more, each with its threshold."""
    page = Path(__file__).parents[1] / "docs" / "choosing-a-code.md"
    row = r"^\| [248] \| [\d.]+ \| `(\S+)` `(\S+)` \| (\S+) \|"
    for spec, fec, snr_db in re.findall(row, page.read_text(encoding="utf-8"), re.M):
        yield spec, fec, float(snr_db)


def sample_rate(spec: str, fec: str, snr_db: float, waveform: str) -> float:
    """The best of some runs, since whatever else the machine does only slows one."""
    samples = flowgraphs.packets(16, 1500, snr_db, spec, fec, waveform)
    build = partial(flowgraphs.packet_rx, samples, spec=spec, waveform=waveform)
    items = max(2_000_000, samples.shape[1])
    return float(max(flowgraphs.items_per_second(build, items) for _ in range(5)))


def speeds() -> None:
    """The MS/s that one core follows, at 1, 3 and 10 dB above each mode's threshold."""
    gr.logging().set_default_level(gr.log_levels.warn)
    gpsk.set_simd_target("avx2")
    with pinned(1):
        for spec, fec, snr_db in recommended():
            found = [
                sample_rate(spec, fec, snr_db + margin_db, waveform)
                for waveform in ("ofdm", "single-carrier")
                for margin_db in (1, 3, 10)
            ]
            print_row(f"`{spec}` `{fec}`", *(f"{rate / 1e6:.2g}" for rate in found))


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["rates", *antennas]:
            rates(*antennas)
        case ["shells"]:
            shells()
        case ["families"]:
            families()
        case ["cost", *codes]:
            cost(*codes)
        case ["speeds"]:
            speeds()
        case _:
            sys.exit(__doc__)
