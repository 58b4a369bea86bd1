# SPDX-License-Identifier: GPL-3.0-or-later
"""Stops a Companion flowgraph whose USRP is not set as its user asked."""

import sys

from gnuradio import uhd

TOLERANCE = 1e-6  # relative; below the error of a USRP's crystal


def exit_without_frequency(frequency: float) -> None:
    """Call this before the blocks are made, since they open and tune the device."""
    if not frequency > 0:
        sys.exit(
            "no frequency is set: give one, as in --frequency 2.45G, or as the value of "
            'the block "frequency" in Companion'
        )


def exit_unless_tuned(usrp: uhd.usrp_block, frequency: float, rate: float) -> None:
    """Call this before the flowgraph starts. UHD would go on at its nearest setting."""
    for name, wanted, actual in [
        ("frequency", frequency, usrp.get_center_freq(0)),
        ("samp_rate", rate, usrp.get_samp_rate()),
    ]:
        if abs(actual - wanted) > TOLERANCE * wanted:
            sys.exit(
                f"{name} is {wanted:.10g}, which this USRP cannot do (its nearest is "
                f"{actual:.10g})"
            )
