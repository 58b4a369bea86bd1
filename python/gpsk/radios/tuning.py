# SPDX-License-Identifier: GPL-3.0-or-later
"""Stops a Companion flowgraph whose USRP is not set as its user asked."""

import sys

from gnuradio import uhd

from .usrp_setup import flush_source

TOLERANCE = 1e-6  # relative; below the error of a USRP's crystal


def exit_without_frequency(frequency: float) -> None:
    """Call this before the blocks are made, since they open and tune the device."""
    if not frequency > 0:
        sys.exit(
            "no frequency is set: give one, as in --frequency 2.45G, or as the value of "
            'the block "frequency" in Companion'
        )


def exit_unless_tuned(usrp: uhd.usrp_block, frequency: float, rate: float) -> None:
    """Call this before the flowgraph starts. UHD would go on at its nearest setting.

    It makes the block's streamer, which can change a B210's master clock and so its
    tuning. That sends nothing, but uses up a start time: set one afterwards.
    """
    _exit_unless_set(usrp, frequency, rate)
    try:
        usrp.start()
        if isinstance(usrp, uhd.usrp_source):
            usrp.stop()
            flush_source(usrp)
    except (RuntimeError, ValueError) as error:
        sys.exit(f"this USRP cannot stream as it is set: {' '.join(str(error).split())}")
    _exit_unless_set(usrp, frequency, rate)


def _exit_unless_set(usrp: uhd.usrp_block, frequency: float, rate: float) -> None:
    ports = (usrp.input_signature(), usrp.output_signature())
    channels = range(max(each.max_streams() for each in ports))
    for name, wanted, actual in [
        *(("frequency", frequency, usrp.get_center_freq(each)) for each in channels),
        ("samp_rate", rate, usrp.get_samp_rate()),
    ]:
        if abs(actual - wanted) > TOLERANCE * wanted:
            sys.exit(
                f"{name} is {wanted:.10g}, which this USRP cannot do (its nearest is "
                f"{actual:.10g})"
            )
