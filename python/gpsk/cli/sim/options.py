# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of gpsk sim. One that is left out is None, so that --resume can fill it."""

import argparse
from collections.abc import Callable
from pathlib import Path

from ..._units import PPM, RATIO, SHARE
from ...sim.engine import Stop
from ...sim.packet_link import PacketLink
from ..common import modem_options
from ..common.arguments import (
    SPEC_HELP,
    add_curve_outputs,
    count,
    hertz_in,
    jobs,
    number,
    number_in,
    seed,
)
from ..common.channel_options import add_channel_options
from ..common.decibels import decibel_list

FRAME_LEN_FOR_MEMORY = 127
DEFAULT_MAX_PACKETS = 10**5
# The options that only one kind of trial takes, by their dest.
CODEWORD_OPTIONS = {
    "coherent": "--coherent",
    "frame_len": "--frame-len",
    "memory": "--memory",
    "theory": "--theory",
}
PACKET_OPTIONS = {
    "payload_bytes": "--packet-size",
    "waveform": "--waveform",
    "sps": "--sps",
    "max_rounds": "--max-rounds",
    "carrier_offset": "--cfo",
    "clock_ppm": "--ppm",
    "profile": "--profile",
    "delay_spread": "--delay-spread",
}
# Those of PACKET_OPTIONS that QAM's packets would ignore beside the modem's.
MODEM_OPTIONS = "max_rounds", "carrier_offset", "clock_ppm"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "specs",
        metavar="SPEC",
        nargs="*",
        help=f"{SPEC_HELP}. CODE/FEC sends packets, such as gray:8/cc3/4. The rivals: "
        "qam:M, Alamouti's code told the channel, and qam:M/P, the same with a pilot "
        "block before every P codewords; their packets have no waveform or header. For "
        "codewords also: the baselines cayley and cyclic3, or FILE.npy, an array of "
        "unitary matrices",
    )
    _add_measurement(parser.add_argument_group("what to measure").add_argument)
    link = parser.add_argument_group(
        "the link", "--profile and --delay-spread are for packets only."
    )
    _add_link(link.add_argument)
    add_channel_options(link)
    _add_codewords(parser.add_argument_group("codewords only").add_argument)
    _add_packets(parser.add_argument_group("packets only").add_argument)
    _add_running(parser.add_argument_group("running").add_argument)
    _add_output(parser.add_argument_group("output").add_argument)


def _add_measurement(add: Callable[..., object]) -> None:
    add(
        "--snr",
        metavar="DB",
        type=decibel_list,
        nargs="+",
        action="extend",
        help="SNR at each receive antenna: 10, a list -3,0,3 or start:step:stop",
    )
    add(
        "--target",
        metavar="RATE",
        type=number,
        help="find the SNR that gives this block or packet error rate, such as 1e-3",
    )
    add(
        "--errors",
        metavar="E",
        type=count,
        help=f"end a point at this many errors (default: {Stop.errors})",
    )
    add(
        "--max-trials",
        metavar="X",
        type=count,
        help=f"or at this many codewords (default: {Stop.max_trials:.0e}) or packets "
        f"({DEFAULT_MAX_PACKETS:.0e})",
    )


def _add_link(add: Callable[..., object]) -> None:
    """Each of these has the name of a field of the link as its dest."""
    add(
        "--rx",
        dest="rx_antennas",
        metavar="N",
        type=_small_count,
        help="receive antennas (default: 1)",
    )
    add(
        "--tx",
        dest="tx_antennas",
        metavar="M",
        type=lambda text: _small_count(text, least=0),
        help="transmit antennas (default: the code's block length)",
    )
    add(
        "--k-factor",
        metavar="K",
        type=lambda text: number(text, RATIO),
        help="Rician K, such as 4 or 6dB (default: 0)",
    )
    add(
        "--doppler",
        metavar="F",
        type=lambda text: number(text, SHARE),
        help="the maximum shift over the slot rate, or OFDM's sample rate; codewords "
        "then form one stream",
    )
    add(
        "--rate",
        dest="sample_rate",
        metavar="HZ",
        type=hertz_in(1, 1e12),
        help="samples per second; a slot of a codeword trial is one sample (default: 1M)",
    )
    add("--seed", metavar="S", type=seed, help="seed of the simulation (default: 0)")


def _add_codewords(add: Callable[..., object]) -> None:
    add(
        "--coherent",
        action="store_true",
        default=None,
        help="the receiver knows the channel's gains (default: differential detection)",
    )
    add(
        "--frame-len",
        metavar="L",
        type=lambda text: count(text, 0, 65536),
        help="codewords after each reference; without --doppler, each frame has a fresh "
        f"channel (default: none, or {FRAME_LEN_FOR_MEMORY} with --memory)",
    )
    add(
        "--memory",
        metavar="A",
        type=number,
        help="decision feedback, from 0 to below 1; try 0.9 (default: 0)",
    )
    add(
        "--theory",
        action="store_true",
        default=None,
        help="add the union bound and the paper's bound to the plot, JSON and CSV",
    )


def _add_packets(add: Callable[..., object]) -> None:
    add(
        "--fec",
        metavar=modem_options.FEC_METAVAR,
        type=modem_options.fec,
        help=f"send whole packets through the modem, with this {modem_options.FEC_HELP}",
    )
    add(
        "--packet-size",
        dest="payload_bytes",
        metavar="B",
        type=modem_options.packet_size,
        help=f"payload bytes in each packet (default: {PacketLink.payload_bytes})",
    )
    modem_options.add_waveform_arguments(add)
    add(
        "--max-rounds",
        metavar="R",
        type=modem_options.max_rounds,
        help=f"decoding rounds for a failed packet (default: {PacketLink.max_rounds})",
    )
    add(
        "--cfo",
        dest="carrier_offset",
        metavar="F",
        type=number_in(0, 0.5, SHARE),
        help="carrier offset over the symbol rate, or OFDM's sample rate, with a random "
        f"sign for each packet (default: {PacketLink.carrier_offset:g})",
    )
    add(
        "--ppm",
        dest="clock_ppm",
        metavar="P",
        type=number_in(0, 1000, PPM),
        help="clock offset in parts per million, with a random sign "
        f"(default: {PacketLink.clock_ppm:g})",
    )


def _add_running(add: Callable[..., object]) -> None:
    add(
        "--jobs",
        metavar="J",
        type=jobs,
        default=0,
        help="threads in each process (default: every core)",
    )
    add("--mpi", action="store_true", help="share the work among the ranks of mpirun")
    add(
        "--resume",
        metavar="FILE",
        type=Path,
        help="continue the run in this JSON file, if it exists, and keep it up to date",
    )


def _add_output(add: Callable[..., object]) -> None:
    add_curve_outputs(add)
    add(
        "--throughput",
        action="store_true",
        help="--plot draws the delivered bits per slot instead of the error rate",
    )


def _small_count(text: str, least: int = 1) -> int:
    return count(text, least, 4096)
