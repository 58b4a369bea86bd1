# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs gpsk tx: sends a file to a radio or a recording, and reports."""

import argparse
import os

import numpy as np
from gnuradio import gr

from ... import gpsk_python
from ...files import check_room
from ...flowgraph import widen_buffers
from ...radios import Radio, open_radio
from ...radios.base import connect_ports
from ...recordings import check_recording_output, create_recording, output_files
from ...recordings._export import Export, plan_export
from ...recordings.blocks import RecordingSink
from ...transfer.packets import MOST_DATA_BYTES
from ...transfer.sender import Outgoing, open_outgoing, send
from ..common import modem_options, radio_options
from ..common.arguments import read_code
from ..common.console import note, print_json, printable, reporting
from ..common.errors import JobFailed
from ..common.progress import Bar

# A receiver's tone canceller learns from what comes before the first burst.
LEAD_SYMBOLS = 512
INCOMPLETE = (
    "some packets did not leave the antennas whole (send the file again, which a "
    "receiver that still listens will use to fill its gaps)"
)


def run(args: argparse.Namespace) -> None:
    code = read_code(args.code)
    waveform = modem_options.chosen_waveform(args, {})
    modem = gpsk_python.packet_tx(code, args.tx, waveform.sps, args.fec, waveform.name)
    antennas = args.tx or code.block_length()
    settings = {
        "code": code.spec(),
        "tx_antennas": antennas,
        **waveform.stored(),
        "fec": args.fec,
        "mean_power": modem.mean_power(),
    }
    export = None
    if args.radio is not None:
        if args.format is not None:
            raise ValueError("--format is for --out (a radio takes its own)")
        radio_options.check_real(args.radio)
        radio_options.settings(args).check(antennas, 0)
    else:
        radio_options.refuse_without_radio(args)
        export = plan_export(args.out, args.format, antennas, args.out_as_typed)
        if not export:
            check_recording_output(args.out)
        outputs = export.paths if export else output_files(args.out)
        modem_options.check_distinct([args.file], outputs)
    args.packet_size = _fitted(args.packet_size)
    if args.radio is None:
        _check_room(args, _known_size(args.file), modem, antennas, export)
    with open_outgoing(args.file) as file:
        if args.radio is not None:
            lead, extras = 0, _transmit(args, file, modem, antennas)
        else:
            lead, extras = LEAD_SYMBOLS * waveform.time_scale, {}
            _record(args, file, modem, antennas, settings, lead, export)
    place = args.radio or args.out
    if export:
        extras["files"] = [str(path) for path in export.paths]
        place = ", ".join(map(str, export.paths)) or place
        if not export.is_wav:
            centre = "" if args.freq is None else f" and {args.freq:.12g} Hz"
            note(f"bare samples keep no rate: play them at {args.rate:.12g} S/s{centre}")
        elif antennas > 1:
            note(
                f"this WAV has {2 * antennas} channels, and SDRangel and SDR++ play only "
                "two (for them, give --tx 1)"
            )
    samples, packets = lead + modem.nitems_written(0), modem.packets_sent()
    report = {
        "packets": packets,
        "bytes": file.identity.size,
        "hash": file.identity.digest.hex(),
        "packet_size": args.packet_size,
        "repeat": args.repeat,
        "samples": samples,
        "seconds": samples / args.rate,
        "bits_per_slot": gpsk_python.packet_rate(code, args.fec),
        "peak_to_mean_db": modem.peak_to_mean_db(),
        "out": args.out,
    }
    problem = extras.get("problem")
    with reporting(args.out):
        if args.json:
            print_json(report | settings | waveform.fields() | extras)
        elif not problem:
            print(
                f"Sent {file.identity.size:,} bytes in {packets:,} packet(s) to "
                f"{printable(place)}: {code.name()}, FEC {args.fec}, "
                f"{waveform.name}, {antennas} antenna(s), {samples:,} samples, "
                f"{samples / args.rate:.3g} s, "
                f"peak to mean {modem.peak_to_mean_db():.1f} dB"
            )
    if problem:
        raise JobFailed(problem)


def _transmit(
    args: argparse.Namespace, file: Outgoing, modem: gpsk_python.packet_tx, antennas: int
) -> dict[str, object]:
    """Send from the radio, and return what that adds to the JSON."""
    with open_radio(args.radio, radio_options.settings(args), antennas, 0) as radio:
        radio_options.note_setup(radio)
        graph = gr.top_block()
        radio.connect_tx(graph, modem)
        try:
            _send(args, file, graph, modem, radio)
        finally:
            events = radio_options.report_events(radio)
    setup = {"radio": args.radio, "frequency": args.freq, "rate": radio.rate}
    problem = None if radio_options.sent_whole(events) else INCOMPLETE
    return {**setup, **events, "problem": problem}


def _known_size(name: str) -> int:
    """The bytes that are there to be read, or 0 if only reading will tell."""
    try:
        if name == "-":
            return os.fstat(0).st_size - os.lseek(0, 0, os.SEEK_CUR)
        return os.stat(name).st_size if os.path.isfile(name) else 0
    except OSError:
        return 0


def _check_room(
    args: argparse.Namespace,
    file_bytes: int,
    modem: gpsk_python.packet_tx,
    antennas: int,
    export: Export | None,
) -> None:
    full_packets = file_bytes // args.packet_size * args.repeat
    samples = full_packets * modem.burst_length(args.packet_size)  # at least
    if export:
        paths, size = export.paths[:1], export.datatype.size
    else:
        paths, size = output_files(args.out)[1:], gr.sizeof_gr_complex
    for data in paths:
        check_room(data, samples * antennas * size)


def _record(
    args: argparse.Namespace,
    file: Outgoing,
    modem: gpsk_python.packet_tx,
    antennas: int,
    settings: dict[str, object],
    lead: int,
    export: Export | None,
) -> None:
    """Write the recording, which starts with lead samples of silence."""
    _check_room(args, file.identity.size, modem, antennas, export)  # now also a pipe's
    if export:
        recording = export.create(args.rate, args.freq)
    else:
        recording = create_recording(args.out, antennas, args.rate, settings, args.freq)
    with recording as writer:
        writer.write(np.zeros((antennas, lead), np.complex64))
        graph, sink = gr.top_block(), RecordingSink(writer)
        widen_buffers(modem, antennas)
        connect_ports(graph, modem, range(antennas), sink)
        _send(args, file, graph, modem)
        if sink.error:
            raise sink.error


def _send(
    args: argparse.Namespace,
    file: Outgoing,
    graph: gr.top_block,
    modem: gpsk_python.packet_tx,
    radio: Radio | None = None,
) -> None:
    packets = file.packet_count(args.packet_size) * args.repeat
    with Bar(total=packets, unit=" packets") as bar:
        pdus = file.pdus(args.packet_size, args.repeat)
        send(graph, modem, pdus, lambda sent: bar.update(sent - bar.n), radio)


def _fitted(packet_size: int) -> int:
    if packet_size > MOST_DATA_BYTES:
        note(f"each packet holds {MOST_DATA_BYTES} bytes, to leave room for its header")
    return min(packet_size, MOST_DATA_BYTES)
