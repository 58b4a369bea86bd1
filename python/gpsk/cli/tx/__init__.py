# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file or a live stream as packets, from a radio or into a recording.

For example: gpsk tx photo.jpg --code gray:8 --fec cc3/4 --out sent.sigmf-meta
"""

import argparse
from typing import Any

from ..._units import PERCENT, SECONDS
from ...transfer._layout import MOST_PERCENT, MOST_ROWS
from ..common import modem_options, radio_options
from ..common.arguments import SPEC_HELP, count_in, number_in

FILE_PACKET_BYTES = 1024
# As erasure_encoder has them. Eight MPEG-TS packets, and room for Ethernet's 1500 bytes.
STREAM_PACKET_BYTES = 1504
STREAM_BLOCK = 8
STREAM_REPAIR = 50
STREAM_PAUSE = 0.1


class _PacketSize(argparse.Action):
    """Replaces both defaults."""

    def __call__(
        self, parser: Any, args: argparse.Namespace, size: Any, option_string: Any = None
    ) -> None:
        args.packet_size = args.stream_packet_size = size


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(out_as_typed=None)  # the program sets it, if it renames --out
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        help="a file, - for stdin, or with --stream udp://HOST:PORT to listen on",
    )
    add("--code", metavar="SPEC", required=True, help=SPEC_HELP)
    target = parser.add_mutually_exclusive_group(required=True).add_argument
    target("--out", metavar="REC", help="REC.sigmf-meta, or - for stdout")
    target("--radio", metavar="ARGS", help=radio_options.RADIO_HELP)
    add(
        "--format",
        metavar="F",
        help="write wav, or bare samples in a file for each antenna: ci8 for "
        "hackrf_transfer, ci16 for tx_samples_from_file, cf32... or, in one file, "
        "sc16q11 for bladeRF-cli (default: as the extension of --out says, or else "
        "SigMF)",
    )
    add(
        "--tx",
        metavar="M",
        type=modem_options.tx_antennas,
        default=0,
        help="transmit antennas (default: the code's block length)",
    )
    modem_options.add_waveform_arguments(add)
    add(
        "--packet-size",
        metavar="B",
        type=modem_options.packet_size,
        default=FILE_PACKET_BYTES,
        action=_PacketSize,
        help="bytes of data in each packet; at most 8161 fit (default: "
        f"{FILE_PACKET_BYTES}, or {STREAM_PACKET_BYTES} for a stream)",
    )
    add(
        "--fec",
        metavar=modem_options.FEC_METAVAR,
        type=modem_options.fec,
        default="cc",
        help=f"{modem_options.FEC_HELP} (default: %(default)s)",
    )
    add(
        "--repeat",
        metavar="R",
        type=count_in(1, 10**9),
        nargs="?",
        const=2,
        default=1,
        help="send the file R times in all (2 if R is left out), to fill gaps",
    )
    add(
        "--repair",
        metavar="PERCENT",
        type=number_in(0, MOST_PERCENT, PERCENT),
        help="add so many repair packets, each of which can stand in for a lost one "
        f"(default: none, or {STREAM_REPAIR} for a stream)",
    )
    add = parser.add_argument_group("live streams").add_argument
    add(
        "--stream",
        action="store_true",
        help="send the input as it comes, for gpsk rx --stream, until it ends or Ctrl-C",
    )
    add(
        "--block",
        metavar="N",
        type=count_in(1, MOST_ROWS - 1),
        help="data packets that are repaired together; more outlast a longer fade, and "
        f"make a repair wait longer (default: {STREAM_BLOCK})",
    )
    add(
        "--pause",
        metavar="S",
        type=number_in(0, 60, SECONDS),
        help=f"close a block after this long without input (default: {STREAM_PAUSE})",
    )
    parser.set_defaults(stream_packet_size=STREAM_PACKET_BYTES)
    radio_options.add_arguments(parser, rx=False)


def run(args: argparse.Namespace) -> None:
    from . import job

    if args.stream:
        _complete_stream_options(args)
    else:
        _complete_file_options(args)
    job.run(args)


def _complete_file_options(args: argparse.Namespace) -> None:
    if args.file.lower().startswith("udp://"):
        raise ValueError(f"{args.file} needs --stream")
    for name in ("block", "pause"):
        if getattr(args, name) is not None:
            raise ValueError(f"--{name} needs --stream")
    args.repair = args.repair or 0


def _complete_stream_options(args: argparse.Namespace) -> None:
    if args.repeat != 1:
        raise ValueError("--repeat is for files (a stream has --repair)")
    args.packet_size = args.stream_packet_size
    args.block = args.block or STREAM_BLOCK
    args.repair = STREAM_REPAIR if args.repair is None else args.repair
    args.pause = STREAM_PAUSE if args.pause is None else args.pause
    if args.block * (100 + args.repair) > 100 * MOST_ROWS:
        raise ValueError(
            f"--block {args.block} with --repair {args.repair:g} makes over {MOST_ROWS} "
            "packets in a block (lower either)"
        )
