# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file as packets, from a radio or into a recording.

For example: gpsk tx photo.jpg --code gray:8 --fec cc3/4 --out sent.sigmf-meta
"""

import argparse

from ..common import modem_options, radio_options
from ..common.arguments import SPEC_HELP, count_in


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the file to send, or - for stdin")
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
        default=1024,
        help="bytes of the file in each packet; at most 8161 fit (default: %(default)s)",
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
    radio_options.add_arguments(parser, rx=False)


def run(args: argparse.Namespace) -> None:
    from . import job

    job.run(args)
