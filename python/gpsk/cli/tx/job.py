# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs gpsk tx: sends a file or a stream to a radio or a recording, and reports."""

import argparse
import os

import numpy as np
from gnuradio import gr

from ... import gpsk_python
from ...files import check_room
from ...flowgraph import widen_buffers
from ...radios import open_radio
from ...radios.base import connect_ports
from ...recordings import Writer, check_recording_output, create_recording, output_files
from ...recordings._export import Export, plan_export
from ...recordings.blocks import RecordingSink
from ...transfer.packets import MOST_DATA_BYTES
from ..common import modem_options, radio_options
from ..common.arguments import read_code
from ..common.console import note, print_json, printable, reporting
from ..common.errors import JobFailed
from .cargo import Cargo, open_cargo

# A receiver's tone canceller learns from what comes before the first burst.
LEAD_SYMBOLS = 512
SILENCE_SAMPLES = 1 << 18  # twice a channel's longest delay
SILENCE_STEP = 2048  # for each poll, so that the next burst does not queue behind it
STREAM_BUFFER_SAMPLES = 1 << 16  # a wider one would add to the delay
INCOMPLETE = "some packets did not leave the antennas whole"
SEND_AGAIN = (
    " (send the file again, which a receiver that still listens will use to fill its "
    "gaps)"
)


def run(args: argparse.Namespace) -> None:
    code = read_code(args.code)
    waveform = modem_options.chosen_waveform(args, {})
    args.fec = gpsk_python.packet_fec(code, args.fec)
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
    with open_cargo(args, modem) as cargo:
        if args.radio is not None:
            extras = _transmit(args, cargo, modem, antennas)
            samples = modem.nitems_written(0)
        else:
            lead, extras = LEAD_SYMBOLS * waveform.time_scale, {}
            samples = _record(args, cargo, modem, antennas, settings, lead, export)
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
    packets = modem.packets_sent()
    report = {
        "packets": packets,
        **cargo.report(),
        "packet_size": args.packet_size,
        "repair": args.repair,
        "samples": samples,
        "seconds": samples / args.rate,
        "bits_per_slot": gpsk_python.packet_rate(code, args.fec),
        "peak_to_mean_db": modem.peak_to_mean_db(),
        "out": args.out,
    }
    problem = extras.get("problem")
    if dropped := report.get("dropped_datagrams"):
        problem = problem or f"{dropped:,} datagram(s) came too fast, and were dropped"
        extras["problem"] = problem
    with reporting(args.out):
        if args.json:
            print_json(report | settings | waveform.fields() | extras)
        elif args.stream or not problem:
            print(
                f"Sent {report['bytes']:,} bytes in {packets:,} packet(s) to "
                f"{printable(place)}: {code.name()}, FEC {args.fec}, "
                f"{waveform.name}, {antennas} antenna(s), {samples:,} samples, "
                f"{samples / args.rate:.3g} s, "
                f"peak to mean {modem.peak_to_mean_db():.1f} dB"
            )
    if problem:
        raise JobFailed(problem)


def _transmit(
    args: argparse.Namespace, cargo: Cargo, modem: gpsk_python.packet_tx, antennas: int
) -> dict[str, object]:
    """Send from the radio, and return what that adds to the JSON."""
    with open_radio(args.radio, radio_options.settings(args), antennas, 0) as radio:
        radio_options.note_setup(radio)
        graph = gr.top_block()
        radio.connect_tx(graph, modem)
        try:
            cargo.send(graph, radio, lambda is_idle: None)
        finally:
            events = radio_options.report_events(radio)
    setup = {"radio": args.radio, "frequency": args.freq, "rate": radio.rate}
    shortfall = INCOMPLETE if args.stream else INCOMPLETE + SEND_AGAIN
    problem = None if radio_options.sent_whole(events) else shortfall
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
    with_repair = int(file_bytes * (1 + args.repair / 100))
    full_packets = with_repair // args.packet_size * args.repeat
    samples = full_packets * modem.burst_length(args.packet_size)  # at least
    if export:
        paths, size = export.paths[:1], export.datatype.size
    else:
        paths, size = output_files(args.out)[1:], gr.sizeof_gr_complex
    for data in paths:
        check_room(data, samples * antennas * size)


def _record(
    args: argparse.Namespace,
    cargo: Cargo,
    modem: gpsk_python.packet_tx,
    antennas: int,
    settings: dict[str, object],
    lead: int,
    export: Export | None,
) -> int:
    """Write the recording, after lead samples of silence, and return its length."""
    _check_room(args, cargo.known_bytes, modem, antennas, export)  # now also a pipe's
    if export:
        recording = export.create(args.rate, args.freq)
    else:
        recording = create_recording(args.out, antennas, args.rate, settings, args.freq)
    with recording as writer:
        writer.write(np.zeros((antennas, lead), np.complex64))
        graph, sink = gr.top_block(), RecordingSink(writer)
        if args.stream:
            for port in range(antennas):
                modem.set_min_output_buffer(port, STREAM_BUFFER_SAMPLES)
        else:
            widen_buffers(modem, antennas)
        connect_ports(graph, modem, range(antennas), sink)
        cargo.send(graph, None, _Silence(modem, sink, writer).tend)
        if sink.error:
            raise sink.error
    return writer.total_samples


class _Silence:
    """Follows a stream's last burst, which the filters after a pipe would hold back."""

    def __init__(self, modem: gpsk_python.packet_tx, sink: RecordingSink, writer: Writer):
        self._modem, self._sink, self._writer = modem, sink, writer
        self._zeros = np.zeros((writer.channels, SILENCE_STEP), np.complex64)
        self._after, self._left = 0, 0

    def tend(self, is_idle: bool) -> None:
        # Once the sink has read every burst, it leaves the writer alone until the next.
        sent = self._modem.packets_sent()
        if sent != self._after:
            self._after, self._left = sent, SILENCE_SAMPLES
        if is_idle and self._left > 0:
            if self._sink.nitems_read(0) == self._modem.nitems_written(0):
                self._writer.write(self._zeros)
                self._left -= SILENCE_STEP


def _fitted(packet_size: int) -> int:
    if packet_size > MOST_DATA_BYTES:
        note(f"each packet holds {MOST_DATA_BYTES} bytes, to leave room for its header")
    return min(packet_size, MOST_DATA_BYTES)
