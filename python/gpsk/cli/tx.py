# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file as packets, into a SigMF recording.

For example: gpsk tx photo.jpg --code v2:8 --out sent.sigmf-meta
"""

import argparse

from .. import gpsk_python
from . import modem_options
from .arguments import SPEC_HELP, count_in, number_in, read_code
from .console import note, print_json, printable, reporting

# A receiver's tone canceller learns from what comes before the first burst.
LEAD_SYMBOLS = 512


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the file to send, or - for stdin")
    add("--code", metavar="SPEC", required=True, help=SPEC_HELP)
    add("--out", metavar="REC", required=True, help="REC.sigmf-meta, or - for stdout")
    add(
        "--tx",
        metavar="M",
        type=modem_options.tx_antennas,
        default=0,
        help="transmit antennas (default: the code's block length)",
    )
    add(
        "--sps",
        type=modem_options.samples_per_symbol,
        default=modem_options.DEFAULT_SPS,
        help="samples per symbol, 2 to 16 (default: %(default)s)",
    )
    add(
        "--packet-size",
        metavar="B",
        type=count_in(1, 8192),
        default=1024,
        help="bytes of the file in each packet (default: %(default)s)",
    )
    add(
        "--fec",
        choices=["cc", "none"],
        default="cc",
        help="error correction (default: cc, the rate-1/2 convolutional code)",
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
        "--rate",
        metavar="HZ",
        type=number_in(1, 1e12),
        default=1e6,
        help="samples per second (default: 1e6)",
    )
    add("--freq", metavar="HZ", type=number_in(0, 1e12), help="the centre frequency")


def run(args: argparse.Namespace) -> None:
    import numpy as np
    from gnuradio import gr
    from tqdm import tqdm

    from ..recordings import check_recording_output, create_recording, output_files
    from ..recordings.blocks import RecordingSink
    from ..transfer.sender import open_outgoing, send

    code = read_code(args.code)
    modem = gpsk_python.packet_tx(code, args.tx, args.sps, args.fec)
    antennas = args.tx or code.block_length()
    settings = {
        "code": code.name(),
        "tx_antennas": antennas,
        "sps": args.sps,
        "fec": args.fec,
        "mean_power": modem.mean_power(),
    }
    check_recording_output(args.out)
    modem_options.check_distinct([args.file], output_files(args.out))
    packet_size = _fitted(args.packet_size)
    with (
        open_outgoing(args.file) as file,
        create_recording(args.out, antennas, args.rate, settings, args.freq) as writer,
    ):
        packets = file.packet_count(packet_size) * args.repeat
        lead = LEAD_SYMBOLS * args.sps
        writer.write(np.zeros((antennas, lead), np.complex64))
        graph, sink = gr.top_block(), RecordingSink(writer)
        for antenna in range(antennas):
            graph.connect((modem, antenna), (sink, antenna))
        with tqdm(total=packets, unit=" packets", disable=None, leave=False) as bar:
            pdus = file.pdus(packet_size, args.repeat)
            send(graph, modem, pdus, lambda sent: bar.update(sent - bar.n))
        if sink.error:
            raise sink.error
    samples = lead + modem.nitems_written(0)
    report = {
        "packets": modem.packets_sent(),
        "bytes": file.identity.size,
        "hash": file.identity.digest.hex(),
        "packet_size": packet_size,
        "repeat": args.repeat,
        "samples": samples,
        "seconds": samples / args.rate,
        "out": args.out,
    }
    with reporting(args.out):
        if args.json:
            print_json(report | settings)
        else:
            print(
                f"Sent {file.identity.size:,} bytes in {packets:,} packet(s) to "
                f"{printable(args.out)}: {code.name()}, {antennas} antenna(s), "
                f"{samples:,} samples, {samples / args.rate:.3g} s"
            )


def _fitted(packet_size: int) -> int:
    from ..transfer.packets import MOST_DATA_BYTES

    if packet_size > MOST_DATA_BYTES:
        note(f"each packet holds {MOST_DATA_BYTES} bytes, to leave room for its header")
    return min(packet_size, MOST_DATA_BYTES)
