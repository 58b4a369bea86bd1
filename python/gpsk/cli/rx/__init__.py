# SPDX-License-Identifier: GPL-3.0-or-later
"""Restore a file and check its hash, or a live stream, from a radio or a recording.

For example: gpsk rx heard.sigmf-meta --out photo.jpg
"""

import argparse
from contextlib import closing
from pathlib import Path

from ..._units import SECONDS, WAIT
from ...files import is_stream
from ..common import capture_options, modem_options, radio_options
from ..common.arguments import SPEC_HELP, number_in
from ..common.console import note

STREAM_TIMEOUT = 0.5  # as erasure_decoder has it


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "recording",
        metavar="REC",
        nargs="*",
        default=None,
        help="a recording, a file for each antenna, or - for stdin",
    )
    add("--radio", metavar="ARGS", help=radio_options.RADIO_HELP)
    add(
        "--out",
        metavar="FILE",
        required=True,
        help="the file to write, - for stdout, or with --stream udp://HOST:PORT",
    )
    codes = parser.add_mutually_exclusive_group().add_argument
    codes(
        "--code",
        metavar="SPEC",
        help=f"read only this: {SPEC_HELP} (default: the recording's, or else the code "
        "that each header names)",
    )
    codes(
        "--known-code",
        metavar="SPEC",
        action="append",
        help="follow each header, and know this code too, such as FILE.json; may be "
        "repeated",
    )
    add(
        "--tx",
        metavar="M",
        type=modem_options.tx_antennas,
        help="the sender's antennas, which only refine the reported SNR",
    )
    modem_options.add_receiver_arguments(add)
    add(
        "--until-complete",
        action="store_true",
        help="stop as soon as the file is complete, and not at the end of the samples",
    )
    add = parser.add_argument_group("live streams").add_argument
    add(
        "--stream",
        action="store_true",
        help="pass on what gpsk tx --stream sends, as it comes",
    )
    add(
        "--timeout",
        metavar="S",
        type=number_in(0, 3600, SECONDS),
        help="stop waiting for a repair after this long without a packet; 0 is never "
        f"(default: {STREAM_TIMEOUT}, or 0 for a stored recording)",
    )
    modem_options.add_input_arguments(parser)
    capture_options.add_arguments(parser)
    add = parser.add_argument_group("with --radio").add_argument
    add("--rx", metavar="N", type=modem_options.rx_antennas, help="antennas (default: 1)")
    add("--record", metavar="REC", help="also keep the samples, in REC.sigmf-meta")
    add(
        "--seconds",
        metavar="S",
        type=number_in(0.001, 1e9, WAIT),
        help="give up after this long (default: listen until the file is complete)",
    )
    radio_options.add_arguments(parser, tx=False)


def run(args: argparse.Namespace) -> None:
    if args.radio is None and not args.recording:
        raise ValueError("one of REC and --radio is required (see gpsk rx --help)")
    if args.radio is not None and args.recording:
        raise ValueError("--radio is not allowed with a recording (give one of them)")
    _complete_stream_options(args)
    if args.radio is not None:
        from .radio import listen

        listen(args)
    else:
        radio_options.refuse_without_radio(args, "rx", "record", "seconds")
        _replay(args)


def _complete_stream_options(args: argparse.Namespace) -> None:
    if args.stream and args.until_complete:
        raise ValueError("--until-complete is for files (a stream ends with its samples)")
    if not args.stream and args.timeout is not None:
        raise ValueError("--timeout needs --stream (a radio has --seconds)")
    if not args.stream and args.out.lower().startswith("udp://"):
        raise ValueError(f"{args.out} needs --stream")
    if args.stream and args.timeout is None:
        # What a stored recording gives must not depend on timing.
        is_pipe = any(x == "-" or is_stream(Path(x)) for x in args.recording or ())
        args.timeout = STREAM_TIMEOUT if args.radio or is_pipe else 0


def _replay(args: argparse.Namespace) -> None:
    from gnuradio import gr

    from ...radios.base import connect_ports
    from ...recordings import open_recording
    from ...recordings.blocks import RecordingSource
    from .modem import make_modem
    from .reception import Reception, open_delivery

    with (
        closing(open_delivery(args)) as delivery,
        open_recording(args.recording, args.format, args.channels) as recording,
    ):
        modem_options.check_distinct(recording.files, [args.out])
        capture_options.apply_rate_and_frequency(args, recording)
        rate, antennas = recording.sample_rate, recording.channels
        stored = recording.settings
        carrier, ppm = capture_options.crystal(args, recording)
        modem = make_modem(args, antennas, stored, carrier, rate or args.rate, ppm=ppm)
        tuning = capture_options.chosen_tuning(args, rate, modem.waveform, stored)
        graph, source = gr.top_block(), RecordingSource(recording, delivery.is_behind)
        first = modem.behind(graph, tuning.block(antennas))
        connect_ports(graph, source, range(antennas), first)
        reception = Reception(args, modem, delivery)
        reception.extras = {"frequency": recording.frequency, "rate": rate}
        reception.run(graph, tuning.tuned_length(recording.total_samples))
        reception.misfit = recording.misfit()
        for line in recording.notes:
            note(line)
        reception.finish(source.error)
