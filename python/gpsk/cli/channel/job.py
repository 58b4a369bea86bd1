# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs gpsk channel: options to impairments, and one recording to another."""

import argparse
import math
import threading

from gnuradio import gr

from ... import recordings
from ...flowgraph import run_flowgraph
from ...impairments import Echo, Impairments, connect_channel
from ...recordings import Writer
from ...recordings.blocks import RecordingSink, RecordingSource
from ...waveform import Waveform
from ..common import capture_options, modem_options
from ..common.console import note, note_diverted, print_json, printable, reporting
from ..common.errors import JobFailed
from ..common.progress import Bar
from . import TONE_FREQUENCY
from .padding import Padded, Trimmed


def run(args: argparse.Namespace) -> None:
    _check_paths(args)
    k_factor = _k_factor(args)
    recordings.check_recording_output(args.output)
    with recordings.open_recording(args.input, args.format, args.channels) as recording:
        outputs = recordings.output_files(args.output)
        modem_options.check_distinct([*recording.files, args.taps or "-"], outputs)
        if recording.channels > modem_options.MOST_TX:
            raise ValueError(
                f"{recording.name} has {recording.channels} channels, and a sender has "
                f"at most {modem_options.MOST_TX} antennas"
            )
        waveform = modem_options.chosen_waveform(args, recording.settings)
        rate = args.rate or recording.sample_rate
        if recording.sample_rate not in (None, rate):
            own = f"{recording.sample_rate:.12g}"
            note(f"--rate replaces the recording's {own}, and does not resample it")
        signal_rate = capture_options.given_signal_rate(args, recording.settings)
        oversampling = capture_options.oversampling(rate, signal_rate)
        padded = Padded(recording)
        power = (
            args.signal_power
            or modem_options.stored_number(
                recording.settings, "mean_power", "--signal-power"
            )
            or padded.measure_power()
        )
        channel = _impairments(args, k_factor, power, waveform, rate, oversampling)
        # Each output has the power of all the inputs together.
        settings = recording.settings | waveform.stored()
        settings["mean_power"] = power * args.rx
        settings["signal_rate"] = signal_rate
        with recordings.create_recording(
            args.output, args.rx, rate, settings, recording.frequency
        ) as writer:
            _pass_through(padded, channel, writer)
            padded.check_format()
            if recording.cut_off:
                writer.failed, settings["complete"] = True, False
        note_diverted(writer.diverted_to)
        args.output = writer.diverted_to or args.output
        for line in recording.notes:
            note(line)
        if args.tone is None and args.tone_freq != TONE_FREQUENCY:
            note("--tone-freq has no effect without --tone")
    with reporting(args.output):
        _report(args, recording.channels, channel, power, writer.total_samples)
    if recording.cut_off:
        raise JobFailed("the output has only what arrived (check the sending command)")


def _check_paths(args: argparse.Namespace) -> None:
    def given(*names: str) -> list[str]:
        return ["--" + name.replace("_", "-") for name in names if getattr(args, name)]

    if len(sources := given("profile", "multipath", "taps")) > 1:
        raise ValueError(f"{sources[0]} and {sources[1]} exclude each other (choose one)")
    scaled = (args.profile or "").startswith("tdl-")
    if scaled and not args.delay_spread:
        raise ValueError(f"--profile {args.profile} needs --delay-spread (try 100n)")
    if args.delay_spread and not scaled:
        raise ValueError("--delay-spread is for --profile tdl-a to tdl-e")
    fading = given(
        "fading", "k_factor", "doppler", "coherence", "tx_correlation", "rx_correlation"
    )
    if args.taps and fading:
        raise ValueError(f"--taps are used as they are (leave out {fading[0]})")


def _k_factor(args: argparse.Namespace) -> float:
    fading = args.fading or ("rayleigh" if args.k_factor is None else "rician")
    if fading == "rician" and args.k_factor is None:
        raise ValueError("--fading rician needs its K (try --k-factor 4)")
    if fading != "rician" and args.k_factor is not None:
        raise ValueError(f"--fading {fading} has no K (leave out --k-factor)")
    if fading == "fixed" and (args.doppler or args.coherence):
        raise ValueError("fixed gains do not change (leave out --fading fixed)")
    if args.doppler and args.coherence:
        raise ValueError("--doppler and --coherence exclude each other (choose one)")
    return math.inf if fading == "fixed" else float(args.k_factor or 0)


def _impairments(
    args: argparse.Namespace,
    k_factor: float,
    power: float,
    waveform: Waveform,
    rate: float | None,
    oversampling: float,
) -> Impairments:
    """oversampling is the recording's rate over the sender's."""

    def relative(level_db: float | None) -> float:
        return 0.0 if level_db is None else power * 10 ** (level_db / 10)

    profile = args.profile or "flat"
    if profile == "flat" and not args.phase_noise_hz:
        rate = 1.0  # the other options are in samples
    if not rate:
        raise ValueError(
            f"{' + '.join(args.input)} has no sample rate, which --profile and "
            "--phase-noise need (give --rate)"
        )
    return Impairments(
        rx_antennas=args.rx,
        noise_power=oversampling * waveform.samples_per_slot * relative(-args.snr),
        k_factor=k_factor,
        doppler=args.doppler,
        coherence=args.coherence,
        carrier_offset=args.cfo / (oversampling * waveform.samples_per_symbol),
        clock_ppm=args.ppm,
        delay=args.delay,
        echoes=[Echo(*pair) for pair in args.multipath],
        dc_power=relative(args.dc),
        tone_power=relative(args.tone),
        tone_frequency=args.tone_freq,
        seed=args.seed,
        sample_rate=rate,
        profile=profile,
        delay_spread=args.delay_spread or 0.0,
        tx_correlation=args.tx_correlation or 0.0,
        rx_correlation=args.rx_correlation or 0.0,
        phase_noise_hz=args.phase_noise_hz or 0.0,
        taps=args.taps,
    )


def _pass_through(padded: Padded, channel: Impairments, writer: Writer) -> None:
    padded.padding = channel.padding()
    graph = gr.top_block()
    source = RecordingSource(padded)
    sink = RecordingSink(Trimmed(writer, padded, channel))
    inputs = [(source, antenna) for antenna in range(padded.channels)]
    for antenna, port in enumerate(connect_channel(graph, inputs, channel)):
        graph.connect(port, (sink, antenna))

    def watch(ended: threading.Event) -> None:
        with Bar(total=padded.total_samples, unit="S", unit_scale=True) as bar:
            while not ended.wait(0.1):
                bar.update(padded.played - bar.n)

    run_flowgraph(graph, watch)
    if error := source.error or sink.error:
        raise error


def _report(
    args: argparse.Namespace, inputs: int, channel: Impairments, power: float, length: int
) -> None:
    if not args.json:
        print(
            f"Wrote {length:,} samples to {printable(args.output)}: {inputs} to "
            f"{args.rx} antenna(s), Es/N0 {args.snr:g} dB, seed {args.seed}"
        )
        return
    print_json(
        {
            "out": args.output,
            "samples": length,
            "tx_antennas": inputs,
            "rx_antennas": args.rx,
            "snr_db": args.snr if math.isfinite(args.snr) else None,
            "signal_power": power,
            "noise_power": channel.noise_power,
            "seed": args.seed,
        }
    )
