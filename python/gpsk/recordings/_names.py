# SPDX-License-Identifier: GPL-3.0-or-later
"""What recording programs say in the names of their files."""

import re

# gqrx_20230806_151838_428000000_2000000_fc.raw, with the frequency first.
_GQRX = re.compile(r"gqrx_\d{6,8}_\d{6}_(\d{1,12})_(\d{1,12})_fc[^/]*$")
# SDR++ and SDR# write _433920000Hz, and HDSDR and SDRuno _433920kHz.
_HERTZ = re.compile(r"_(\d{1,12}(?:\.\d+)?)([kM]?)Hz(?=[_.])[^/]*$")
_UNITS = {"": 1, "k": 1e3, "M": 1e6}


def gqrx_tuning(name: str) -> tuple[float | None, float] | None:
    """The sample rate and the frequency, if gqrx named the file. It writes cf32."""
    match = _GQRX.search(name)
    return (float(match[2]) or None, float(match[1])) if match else None


def frequency_in(name: str) -> float | None:
    match = _HERTZ.search(name)
    return float(match[1]) * _UNITS[match[2]] if match else None
