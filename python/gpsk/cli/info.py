# SPDX-License-Identifier: GPL-3.0-or-later
"""Describe a code: its size, rate, diversity product and layers."""

import argparse
import math
from collections.abc import Sequence
from pathlib import Path

from .. import plots
from ..gpsk_python import constellation, packet_fec, packet_rate, ring
from .common.arguments import SPEC_HELP, read_code
from .common.console import print_json, print_table

MOST_LAYERS_LISTED = 24  # with the summary, about a screenful


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("spec", metavar="SPEC", help=SPEC_HELP)
    parser.add_argument(
        "--plot", metavar="FILE", type=Path, help=f"draw the rings ({plots.FORMATS_HELP})"
    )


def run(args: argparse.Namespace) -> None:
    code = read_code(args.spec)
    if args.plot:
        plots.check_plot_path(args.plot)
        from ..plots.rings import draw_rings

        plots.save_figure(draw_rings(code), args.plot)
    layers = code.layers()
    if args.json:
        print_json(_document(code, layers))
    else:
        _print_summary(code, len(layers))
        print()
        _print_layers(layers)


def _document(code: constellation, layers: Sequence[Sequence[ring]]) -> dict[str, object]:
    return {
        "code": code.name(),
        "size": code.size(),
        "block_length": code.block_length(),
        "rate": code.rate(),
        "diversity_product": code.diversity_product(),
        "group_length": code.group_length(),
        "group_bits": code.group_bits(),
        **({"shells": code.shells(), "fec": packet_fec(code)} if code.shells() else {}),
        "layers": [
            [{"radius": r.radius, "order": r.order, "offset": r.offset} for r in layer]
            for layer in layers
        ],
    }


def _print_summary(code: constellation, layer_count: int) -> None:
    slots, group, bits = code.block_length(), code.group_length(), code.group_bits()
    codewords = "codeword" if group == 1 else f"{group} codewords"
    mapped_rate = bits / (group * slots)
    rows = [
        ("code", code.name()),
        ("size", f"{code.size()} codewords"),
        ("block length", f"{slots} slots, for 1 to {slots} transmit antennas"),
        ("rate", f"{code.rate():.3f} bits per slot"),
        ("mapper", f"{bits} bits per {codewords}, {mapped_rate:.3f} per slot"),
        ("diversity product", f"{code.diversity_product():.6g}"),
        ("layers", str(layer_count)),
    ]
    if radii := code.shells():
        fec = packet_fec(code)
        rows[4:6] = [
            ("in packets", f"{packet_rate(code, fec):.3f} bits per slot, with FEC {fec}"),
            ("shells", " ".join(f"{radius:.3f}" for radius in radii)),
            ("each shell", f"gray:{bits - len(radii).bit_length() + 1}, as below"),
        ]
    print_table(rows, "<<")


def _print_layers(layers: Sequence[Sequence[ring]]) -> None:
    rings = [f"ring {k + 1}" for k in range(len(layers[0]))]
    rows = [["layer", "points", *rings]]
    for number, layer in enumerate(layers[:MOST_LAYERS_LISTED]):
        points = math.prod(r.order for r in layer)
        rows.append([str(number), str(points), *map(_describe, layer)])
    print_table(rows, ">>" + "<" * len(rings))
    if len(layers) > MOST_LAYERS_LISTED:
        print(f"... and {len(layers) - MOST_LAYERS_LISTED} more (--json lists them all)")
    print("\nA ring is radius x points, then its phase offset in degrees if it has one.")


def _describe(r: ring) -> str:
    offset = f" {math.degrees(r.offset):+.4g}" if r.offset else ""
    return f"{r.radius:.4f} x {r.order}{offset}"
