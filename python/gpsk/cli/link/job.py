# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs gpsk link: opens the source, shows the test, and saves what it measured."""

import argparse
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ... import plots
from ..._failures import Failure
from ...files import check_output
from ...gpsk_python import _default_max_rounds
from ...link.meter import Meter
from ...link.plan import Plan
from ...link.results import Results
from ...link.session import Session
from ...radios import Radio, RadioError, RadioSettings, open_radio, split_name
from ...radios.carrier import CRYSTAL_PPM
from ...recordings import (
    Writer,
    check_recording_output,
    create_recording,
    open_recording,
    output_files,
)
from ..common import capture_options, errors, modem_options, radio_options
from ..common.console import note, note_diverted, print_json, printable
from ..common.diagnosis import Remedies, side_causes, why_nothing_arrived
from ..common.outputs import makes_files, on_lost_display
from ..common.result_files import STDOUT, save_results
from ..common.signals import stop_event
from . import WAIT_SECONDS, planning
from .table import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

REMEDIES = Remedies(
    stray_packets="give both ends the same --code, --fec, --packets, --packet-size and "
    "--sweep-gain",
    crc_failures="change the gains, or send a smaller code or a lower --fec rate",
    code_mismatches="give both ends the same --code",
    interruptions="lower --rate",
    header_failures="change the gains, and check {waveform}",
    silence="check the cables, the gains, --freq, --rate, {waveform} and --max-cfo",
)
_RECEIVING = "rx_gain", "rx_channels", "rx_ports"
_SENDING = "tx_channels", "tx_ports", "lead"
UNHEEDED = {  # by the role, or by a simulated radio
    "both": (),
    "tx": ("rx", *_RECEIVING, "max_cfo", "max_rounds"),
    "rx": _SENDING,
    "sim": (*_RECEIVING, *_SENDING, "lo_offset", "bandwidth", "clock_source"),
}
UNSENT = (
    "some packets did not leave the antennas whole, so the receiver's error rates are "
    "too high (repeat the test)"
)


def run(args: argparse.Namespace) -> None:
    _check_options(args)
    results = _on_radio(args) if args.replay is None else _on_recording(args)
    try:
        if results.begun():
            _save(args, results)
    finally:  # a full disk does not cost what can still be printed
        if args.json:
            print_json(results.document())
        elif args.csv == STDOUT:
            print(results.csv_text(), end="")
    if results.problem:
        raise errors.JobFailed(results.problem)


def _check_options(args: argparse.Namespace) -> None:
    if args.json and args.csv == STDOUT:
        raise ValueError("--json and --csv cannot share stdout (give --csv FILE)")
    if args.replay is not None and (args.record is not None or args.role == "tx"):
        raise ValueError("--replay only measures (leave out --record and --role)")
    if args.replay is None and (args.format or args.channels):
        raise ValueError("--format and --channels describe a --replay (use --rx N)")
    only_listens = args.replay is None and args.role == "rx"
    if (args.signal_rate or args.signal_offset) and not (args.replay or only_listens):
        raise ValueError("--signal-rate and --signal-offset need --replay or --role rx")
    if args.wait != WAIT_SECONDS and not only_listens:
        note("--wait has no effect without a radio in --role rx")
    if args.replay is None:
        _note_unheeded(args)
    if args.replay is not None:  # --tx-gain labels its rows
        unheeded = argparse.Namespace(**vars(args) | {"tx_gain": None})
        radio_options.refuse_without_radio(unheeded)
    if args.role == "tx" and (args.record is not None or args.plot):
        raise ValueError("--role tx receives nothing (leave out --record and --plot)")
    if args.record == "-":
        raise ValueError("--record cannot share stdout with the results (name a file)")
    if args.record is not None:
        check_recording_output(args.record)
    if args.plot:
        plots.check_plot_path(args.plot)
    if args.csv not in (None, STDOUT):
        check_output(args.csv)
    paths = [path.resolve() for path in _outputs(args)]
    if twice := [path for path in paths if paths.count(path) > 1]:
        raise ValueError(f"{twice[0]} is named for two outputs (choose another name)")


def _note_unheeded(args: argparse.Namespace) -> None:
    """These are no error, so that both ends and a rehearsal can share their options."""
    is_sim = split_name(args.radio)[0] == "sim"
    defaults = vars(RadioSettings()) | {"rx": 1, "max_rounds": _default_max_rounds}
    given = [
        "--" + name.replace("_", "-")
        for name in UNHEEDED["sim" if is_sim else args.role]
        if getattr(args, name) not in (None, defaults.get(name))
    ]
    if given:
        cause = "--radio sim" if is_sim else f"--role {args.role}"
        note(f"{cause} has no use for {', '.join(given)}")


def _outputs(args: argparse.Namespace) -> list[Path]:
    paths = [path for path in (args.csv, args.plot) if path not in (None, STDOUT)]
    return paths + (output_files(args.record) if args.record else [])


def _meter(
    args: argparse.Namespace, plan: Plan, antennas: int, max_cfo: float, is_live: bool
) -> Meter:
    workers = modem_options.workers(args, is_live)
    return Meter(
        plan, antennas, max_cfo, args.max_rounds, workers=workers, realtime=is_live
    )


def _on_radio(args: argparse.Namespace) -> Results:
    plan = planning.make_plan(args, {})
    rx_antennas = 0 if args.role == "tx" else args.rx
    is_live = split_name(args.radio)[0] != "sim"
    with _open(args, plan, rx_antennas) as radio, stop_event() as stop:
        radio_options.note_setup(radio)
        max_cfo = radio_options.max_cfo(
            args, plan.signal, args.freq, args.signal_rate or args.rate, radio.crystal_ppm
        )
        meter = _meter(args, plan, rx_antennas, max_cfo, is_live)
        tuning = capture_options.chosen_tuning(args, radio.rate, plan.signal, {})
        rate = args.signal_rate or radio.rate
        results = Results(plan, meter.rows, args.radio, rx_antennas, rate, args.freq)
        with (
            _recording(args.record, results, tuning, radio.crystal_ppm) as writer,
            _watched(args, results, meter, stop, lambda: _mishaps(radio)) as table,
        ):
            session = Session(plan, meter, stop, table.show, writer)
            if args.role == "rx":
                prompt = f"listening for {args.wait:g} s: start the transmitter"
                tuner = tuning.block(rx_antennas)
                session.receive(radio, args.wait, lambda: note(prompt), tuner)
            else:
                session.transmit(radio)
        results.radio_events = radio_options.report_events(radio)
    # An end that also listens has counted those packets as lost, which is a result.
    if args.role == "tx" and not radio_options.sent_whole(results.radio_events):
        results.problem = results.problem or UNSENT
    return results


@contextmanager
def _recording(
    name: str | None, results: Results, tuning: capture_options.Tuning, ppm: float
) -> Iterator[Writer | None]:
    """A full disk ends the test and costs the recording, but not the results."""
    if name is None:
        yield None
        return
    stored, writer = planning.recorded(results.plan) | tuning.stored(), None
    stored["receiver_ppm"] = None if ppm == CRYSTAL_PPM else ppm
    try:
        with create_recording(
            name, results.rx_antennas, tuning.rate, stored, results.frequency
        ) as writer:
            yield writer
            stored["link_complete"] = results.complete  # metadata is written last
            writer.failed = results.problem is not None
        note_diverted(writer.diverted_to)
    except OSError as error:
        is_ours = writer is not None and error.filename != errors.STDOUT_NAME
        if not is_ours or isinstance(error, BrokenPipeError):
            raise
        results.problem = f"cannot record to {printable(name)}: {error.strerror}"


def _open(args: argparse.Namespace, plan: Plan, rx_antennas: int) -> Radio:
    tx_antennas = 0 if args.role == "rx" else plan.tx_antennas
    settings = replace(radio_options.settings(args), tx_gain=plan.tx_gains[0])
    return open_radio(args.radio, settings, tx_antennas, rx_antennas)


def _on_recording(args: argparse.Namespace) -> Results:
    with open_recording(args.replay, args.format, args.channels) as recording:
        modem_options.check_distinct(recording.files, _outputs(args))
        plan = planning.make_plan(args, recording.settings)
        if args.rx not in (1, recording.channels):
            raise ValueError("a recording has its own antennas (leave out --rx)")
        capture_options.apply_rate_and_frequency(args, recording)
        tuning = capture_options.chosen_tuning(
            args, recording.sample_rate, plan.signal, recording.settings
        )
        rate = tuning.signal_rate or args.rate
        carrier, ppm = capture_options.crystal(args, recording)
        max_cfo = radio_options.max_cfo(args, plan.signal, carrier, rate, ppm)
        meter = _meter(args, plan, recording.channels, max_cfo, False)
        name = f"replay:{printable(' + '.join(args.replay))}"
        results = Results(
            plan, meter.rows, name, recording.channels, rate, recording.frequency
        )
        with stop_event() as stop, _watched(args, results, meter, stop, str) as table:
            Session(plan, meter, stop, table.show).replay(
                recording, tuning.block(recording.channels)
            )
            if recording.settings.get("link_complete") is True and not stop.is_set():
                meter.advance(plan.total_packets)  # the last ones were lost, not unsent
        if results.problem:
            results.problem = recording.misfit() or results.problem
        for line in recording.notes:
            note(line)
    return results


@contextmanager
def _watched(
    args: argparse.Namespace,
    results: Results,
    meter: Meter,
    stop: threading.Event,
    status: Callable[[], str],
) -> Iterator[Table]:
    """Show a test, then say in the results what fell short."""
    display = None if args.json or args.csv == STDOUT else sys.stdout
    table = Table(display, results, status)
    with on_lost_display(display if makes_files(args) else None, stop.set):
        try:
            yield table
        except (RadioError, Failure) as error:  # the rows and samples so far are good
            results.problem = f"{error.filename}: {error.strerror}"
        finally:
            results.counters = meter.counts()
            table.close()
    if meter.has_swapped_iq():
        note(capture_options.SWAPPED_NOTE)
    results.problem = results.problem or _problem(results, stop.is_set())
    if any(row.packets_ok for row in results.rows):
        for cause in side_causes(results.counters, results.plan.signal):
            note(cause)


def _problem(results: Results, interrupted: bool) -> str | None:
    done = f"{sum(row.complete for row in results.rows)} of {len(results.rows)} step(s)"
    if interrupted and not results.complete:
        return f"interrupted after {done}"
    if results.rx_antennas and not any(row.packets_ok for row in results.rows):
        signal = results.plan.signal
        return why_nothing_arrived(results.counters, None, signal, "this test", REMEDIES)
    return None if results.complete else f"the samples ended after {done}"


def _mishaps(radio: Radio) -> str:
    counts = radio.counts().items()
    return "".join(f", {n} {name.replace('_', ' ')}" for name, n in counts if n)


def _save(args: argparse.Namespace, results: Results) -> None:
    def draw() -> "Figure":
        from ...plots.link import draw_link

        return draw_link(results)

    save_results(args.csv, results.csv_text(), args.plot, draw, results.problem is None)
