# SPDX-License-Identifier: GPL-3.0-or-later
"""gpsk rx --radio: listens for a file or a stream, and may record what it hears."""

import argparse
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

from gnuradio import gr

from ...radios import Radio, RadioError, open_radio
from ...radios.carrier import CRYSTAL_PPM
from ...recordings import check_recording_output, create_recording, output_files
from ..common import capture_options, radio_options
from ..common.console import note, note_diverted
from ..common.errors import JobFailed
from .modem import make_modem
from .reception import Reception, open_delivery
from .recorder import Recorder


def listen(args: argparse.Namespace) -> None:
    _check(args)
    antennas = args.rx or 1
    modem_for = partial(make_modem, args, antennas, {}, args.freq, args.rate, True)
    modem = modem_for(CRYSTAL_PPM)  # a bad option is refused before a device is opened
    with closing(open_delivery(args)) as delivery:
        failure: OSError | None = None
        with open_radio(args.radio, radio_options.settings(args), 0, antennas) as radio:
            radio_options.note_setup(radio)
            if radio.crystal_ppm != CRYSTAL_PPM:
                modem = modem_for(radio.crystal_ppm)
            reception = Reception(args, modem, delivery)
            try:
                _receive(args, radio, reception)
            except OSError as error:  # what has arrived is still worth saving
                failure = error
            reception.extras = {
                "radio": args.radio,
                "frequency": args.freq,
                "rate": radio.rate,
                **radio_options.report_events(radio),
            }
        reception.finish(failure)
        if failure and not isinstance(failure, RadioError):
            whole = "no gap was seen" if args.stream else "the file is complete"
            raise JobFailed(f"{whole}, but the recording was not kept")


def _check(args: argparse.Namespace) -> None:
    radio_options.check_real(args.radio)
    if args.format or args.channels:
        raise ValueError("--format and --channels are for recordings (a radio has --rx)")
    if args.record == "-":
        raise ValueError("--record cannot be standard output (give REC.sigmf-meta)")
    if args.record is not None:
        check_recording_output(args.record)
        if Path(args.out).resolve() in [f.resolve() for f in output_files(args.record)]:
            raise ValueError(f"{args.out} is also the recording (choose another name)")


def _receive(args: argparse.Namespace, radio: Radio, reception: Reception) -> None:
    graph, recorder, writer = gr.top_block(), None, None
    modem = reception.modem
    stall: RadioError | None = None
    tuning = capture_options.chosen_tuning(args, radio.rate, modem.waveform, {})
    first = modem.behind(graph, tuning.block(radio.rx_antennas))
    with ExitStack() as stack:
        if args.record is not None:
            spec = modem.code.spec() if modem.code else None
            settings: dict[str, object] = {"code": spec, **modem.waveform.stored()}
            settings.update(tuning.stored())
            if radio.crystal_ppm != CRYSTAL_PPM:
                settings["receiver_ppm"] = radio.crystal_ppm
            recording = create_recording(
                args.record, radio.rx_antennas, radio.rate, settings, args.freq
            )
            writer = stack.enter_context(recording)
            recorder = Recorder(writer, radio)
        radio.connect_rx(graph, first, *([recorder] if recorder else []))
        note(f"listening on {args.freq / 1e6:.9g} MHz (Ctrl-C stops)")
        try:
            reception.run(graph, None, radio, recorder)
        except RadioError as error:  # the samples so far make a valid recording
            stall = error
        if recorder and recorder.error:
            raise recorder.error
        if writer:
            writer.failed = stall is not None or reception.failure is not None
    if writer:
        note_diverted(writer.diverted_to)
    if stall:
        raise stall
