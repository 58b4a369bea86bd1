# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of gpsk sim. One that is left out is None, so that --resume can fill it."""

import argparse
from collections.abc import Callable
from pathlib import Path

from ...sim.engine import Stop
from ..common.arguments import SPEC_HELP, add_curve_outputs, count, jobs, number, seed
from ..common.decibels import decibel_list

FRAME_LEN_FOR_MEMORY = 127


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "specs",
        metavar="SPEC",
        nargs="*",
        help=f"{SPEC_HELP}; the baselines cayley and cyclic3; or FILE.npy, an array of "
        "unitary matrices",
    )
    _add_measurement(parser.add_argument_group("what to measure").add_argument)
    _add_link(parser.add_argument_group("the link").add_argument)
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
        metavar="BLER",
        type=number,
        help="find the SNR that gives this block error rate, such as 1e-3",
    )
    add(
        "--errors",
        metavar="E",
        type=count,
        help=f"end a point at this many block errors (default: {Stop.errors})",
    )
    add(
        "--max-trials",
        metavar="X",
        type=count,
        help=f"or at this many codewords (default: {Stop.max_trials:.0e})",
    )


def _add_link(add: Callable[..., object]) -> None:
    """Each of these has the name of a field of Link as its dest."""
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
        "--coherent",
        action="store_true",
        default=None,
        help="the receiver knows the channel's gains (default: differential detection)",
    )
    add("--k-factor", metavar="K", type=number, help="linear Rician K (default: 0)")
    add(
        "--doppler",
        metavar="F",
        type=number,
        help="send a continuous stream, with this maximum shift over the sample rate",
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
    add("--seed", metavar="S", type=seed, help="seed of the simulation (default: 0)")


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
        "--theory",
        action="store_true",
        help="add the union bound and the paper's bound to the plot, JSON and CSV",
    )


def _small_count(text: str, least: int = 1) -> int:
    return count(text, least, 4096)
