# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file with plain Alamouti and with a GPSK code, over the same fading.

It prints the error rates and saves a picture of what arrived.
"""

import argparse
import mimetypes
from pathlib import Path

from .. import gpsk_python, plots
from ..loopback import Link, Reception, send
from .common.arguments import seed
from .common.console import note, print_json, print_table, printable
from .common.decibels import decibels

# Alamouti with 64-PSK carries 6 bits per slot. v3:10 is the first V3 to carry as many.
CODES = {"o:64": "Alamouti", "v3:10": "GPSK"}
# Here Alamouti loses about one codeword in five, and the GPSK code one in a hundred.
DEFAULT_SNR_DB = 28.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?",
        type=Path,
        help="a picture is sent as pixels, anything else as bytes (default: a test card)",
    )
    parser.add_argument(
        "--out",
        metavar="PICTURE",
        type=Path,
        default=Path("gpsk-demo.png"),
        help=f"where to save the result ({plots.FORMATS_HELP}; default: %(default)s)",
    )
    parser.add_argument(
        "--snr",
        metavar="DB",
        type=decibels,
        default=DEFAULT_SNR_DB,
        help="SNR at each receive antenna, -100 to 200 (default: %(default)g)",
    )
    parser.add_argument(
        "--seed",
        type=seed,
        default=0,
        help="seed of the fading and the noise (default: %(default)s)",
    )


def run(args: argparse.Namespace) -> None:
    from ..payload import read_payload, test_card
    from ..plots.reception import draw_receptions

    plots.check_plot_path(args.out)
    payload = read_payload(args.file) if args.file else test_card()
    if args.file and args.out.exists() and args.out.samefile(args.file):
        raise ValueError(f"{args.out} is the file to send (choose another --out)")
    if args.file and payload.picture_shape is None:
        kind = mimetypes.guess_type(args.file.name)[0] or ""
        if kind.startswith("image/"):
            note(f"cannot show {args.file} as a picture: sending its bytes")
    if payload.truncated:
        note(f"{args.file} is long: sending its first {payload.data.size} bytes")

    link = Link(snr_db=args.snr, seed=args.seed)
    results = {
        f"{kind} {spec}": send(payload.data, gpsk_python.constellation(spec), link)
        for spec, kind in CODES.items()
    }
    plots.save_figure(draw_receptions(payload, results, str(link)), args.out)
    if args.json:
        print_json(
            {
                "bytes": payload.data.size,
                "truncated": payload.truncated,
                "snr_db": link.snr_db,
                "rx_antennas": link.rx_antennas,
                "seed": link.seed,
                "simd_target": gpsk_python.simd_target(),
                "picture": str(args.out),
                "results": [_document(result) for result in results.values()],
            }
        )
    else:
        print(f"Sent {printable(payload.name)}, {payload.data.size} bytes.\n{link}.\n")
        _print_results(results)
        print(f"\nSaved {printable(str(args.out))}")


def _document(result: Reception) -> dict[str, object]:
    return {
        "code": result.code.name(),
        "rate": result.code.rate(),
        "errors": result.errors,
        "trials": result.trials,
        "bler": result.bler,
        "wrong_bytes": int(result.wrong.sum()),
        "codewords_per_second": result.trials / result.seconds,
    }


def _print_results(results: dict[str, Reception]) -> None:
    rows = [("code", "bits/slot", "BLER", "wrong bytes", "M codewords/s", "SIMD")]
    rows += [
        (
            name,
            f"{result.code.rate():.2f}",
            "-" if result.bler is None else f"{result.bler:.3g}",
            str(result.wrong.sum()),
            f"{result.trials / result.seconds / 1e6:.1f}",
            gpsk_python.simd_target(),
        )
        for name, result in results.items()
    ]
    print_table(rows, "<>>>><")
