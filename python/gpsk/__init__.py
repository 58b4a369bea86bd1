# SPDX-License-Identifier: GPL-3.0-or-later
"""Unitary space-time codes that decode without a codebook search, for GNU Radio.

They are those of G. Han, "Generalized PSK in Space Time Coding". Start with
constellation("v3:5") and pass it to the blocks, or to encode() and decode() with arrays.
"""

from . import _companion as _companion  # noqa: F401
from . import gpsk_python as gpsk_python
from . import sim as sim  # noqa: F401
from .arrays import *  # noqa: F401, F403
from .clock import follow_clock as follow_clock  # noqa: F401
from .gpsk_python import *  # noqa: F401, F403

__version__: str = gpsk_python.version
