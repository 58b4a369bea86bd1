# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure the figures of docs/choosing-a-code.md. The tables are printed as Markdown.

Usage: compare_codes.py codes | dense | twelve | feedback | speed PAGE

speed times the codes of the page's first table, and rewrites its last column.
"""

import itertools
import math
import os
import re
import sys
from pathlib import Path
from typing import Any

from gnuradio import blocks, gpsk, gr
from gnuradio.gpsk.sim import required_snr, simulate
from modem_figures import print_row

# The diversity products that a plain search of staggered latitudes reaches, by bits.
FLOORS = dict(enumerate([0.5, 0.405, 0.344, 0.269, 0.213, 0.172, 0.136, 0.109, 0.086], 4))
RATES: dict[int, list[float]] = {  # in bits per slot, by transmit antennas
    1: [1, 2, 3],
    2: [1, 2, 3, 4, 5, 6, 7, 8],
    4: [1, 2, 3, 4],
    8: [0.5, 1, 2, 3],
}
FRAMES = {"rx_antennas": 2, "frame_len": 127}
CODE_ROW = re.compile(r"^(\| \d \| [\d.]+ \| `(\S+)` \|.*\|)[^|\n]*\|$", re.MULTILINE)


def snr_for(spec: str, target: float, errors: int = 400, **link: Any) -> float:
    found = required_snr(gpsk.constellation(spec), target, errors=errors, jobs=1, **link)
    return math.nan if found.snr_db is None else float(found.snr_db)


def diversity_product(spec: str) -> float:
    return float(gpsk.constellation(spec).diversity_product())


def candidates(block_length: int, bits: int) -> list[str]:
    """The codes of 2^bits codewords, with plain Alamouti first."""
    if block_length == 8:
        products = [f"{half}+{half}" for half in candidates(2, bits // 2)]
        return products + [f"dense:{bits}@8"] * (bits <= 16)
    order = 2 ** (bits // 2)
    specs = [f"o:{order}", f"dense:{bits}"] + [f"v2:{order}"] * (order >= 4)
    return [spec + "@4" * (block_length == 4) for spec in specs]


def codes() -> None:
    """For each antenna count and rate, the code with the greatest diversity product."""
    for tx, rates in RATES.items():
        slots = max(tx, 2)
        for rate in rates:
            specs = candidates(slots, round(rate * slots))
            best = max(specs, key=diversity_product)
            snrs = [snr_for(best, 1e-3, tx_antennas=tx, rx_antennas=n) for n in (1, 2, 4)]
            gain = snr_for(specs[0], 1e-3, tx_antennas=tx, rx_antennas=2) - snrs[1]
            figures = (f"{snr_db:.1f}" for snr_db in (*snrs, gain))
            print_row(str(tx), f"{rate:g}", f"`{best}`", *figures, "-")


def dense() -> None:
    """Diversity products, beside the floors and the smallest V4 that is large enough."""

    def describe(spec: str) -> list[str]:
        layers = gpsk.constellation(spec).layers()
        return [f"{diversity_product(spec):.4f}", str(len(layers))]

    for bits in range(2, 17):
        cells = [*describe(f"dense:{bits}"), str(FLOORS.get(bits, ""))]
        if bits < 4:
            print_row(str(bits), *cells, *[""] * 4)
            continue
        all_v4 = (gpsk.constellation(f"v4:{n}") for n in itertools.count(1))
        v4 = next(code for code in all_v4 if code.size() >= 2**bits)
        cells += [*describe(f"dense:{bits}@8"), f"`{v4.name()}`", describe(v4.name())[0]]
        print_row(str(bits), *cells)


def twelve() -> None:
    """The 2x2 codes of about 12 bits, with two receive antennas."""
    specs = "dense:12", "v3:10", "v2:64", "o:64"
    snrs = [snr_for(spec, 1e-2, 20000, rx_antennas=2) for spec in specs]
    for spec, snr_db in zip(specs, snrs):
        code = gpsk.constellation(spec)
        shape = str(code.size()), f"{code.diversity_product():.4f}"
        print_row(f"`{spec}`", *shape, f"{snr_db:.1f}", f"{snr_db - snrs[0]:.1f}")


def _at_frame_error_rate(spec: str, target: float, memory: float) -> tuple[float, float]:
    """The SNR at which the FER is target, and the errors in a bad frame near it."""

    def measure(snr_db: float) -> Any:
        trials = round(1000 / target) * FRAMES["frame_len"]
        code, stop = gpsk.constellation(spec), {"errors": trials, "max_trials": trials}
        return simulate(code, snr_db, jobs=1, memory=memory, **stop, **FRAMES)

    before = measure(math.floor(snr_for(spec, target / 10, memory=memory, **FRAMES)) - 1)
    step_db = math.copysign(1, before.fer - target)
    while ((after := measure(before.snr_db + step_db)).fer > target) == (step_db > 0):
        before = after
    share = math.log(before.fer / target) / math.log(before.fer / after.fer)
    return before.snr_db + share * step_db, after.errors / after.total.frame_errors


def feedback() -> None:
    """What memory gains in block fading, and then under Doppler."""
    for spec in "v2:8", "dense:12", "dense:8@8":
        for memory in 0, 0.9:
            fer_db, spread = _at_frame_error_rate(spec, 0.05, memory)
            snrs = [snr_for(spec, p, 20000, memory=memory, **FRAMES) for p in (0.1, 0.01)]
            figures = (f"{figure:.1f}" for figure in (fer_db, *snrs, spread))
            print_row(f"`{spec}`", f"{memory:g}", *figures)
    print()
    for doppler in 1e-4, 1e-3, 3e-3, 1e-2, 2e-2:
        snrs = [
            snr_for("v2:8", 1e-2, 10000, doppler=doppler, memory=memory, **FRAMES)
            for memory in (0, 0.5, 0.9)
        ]
        print_row(f"{doppler:g}", *(f"{snr_db:.1f}" for snr_db in snrs))


def codewords_per_second(spec: str, count: int = 1 << 19) -> float:
    """By the processor time of the decoder block's own work, with two antennas."""
    code = gpsk.constellation(spec)
    decoder, graph = gpsk.decoder(code, rx_antennas=2), gr.top_block()
    samples = blocks.head(gr.sizeof_gr_complex, count * code.block_length())
    noise = gpsk.fading_channel(1, 2, snr_db=0)
    graph.connect(blocks.null_source(gr.sizeof_gr_complex), samples, noise)
    for antenna in range(2):
        graph.connect((noise, antenna), (decoder, antenna))
    graph.connect(decoder, blocks.null_sink(gr.sizeof_int))
    graph.run()
    return float(count * gr.high_res_timer_tps() / decoder.pc_work_time_total())


def speed(page: Path) -> None:
    os.environ.update(GR_CONF_PERFCOUNTERS_ON="True", GR_CONF_PERFCOUNTERS_CLOCK="thread")

    def timed(row: re.Match[str]) -> str:
        best = max(codewords_per_second(row[2]) for _ in range(3))
        print_row(f"`{row[2]}`", f"{best / 1e6:.0f}")
        return f"{row[1]} {best / 1e6:.0f} |"

    page.write_text(CODE_ROW.sub(timed, page.read_text()))


if __name__ == "__main__":
    steps = {step.__name__: step for step in (codes, dense, twelve, feedback)}
    match sys.argv[1:]:
        case [name] if name in steps:
            steps[name]()
        case ["speed", page]:
            speed(Path(page))
        case _:
            sys.exit(__doc__)
