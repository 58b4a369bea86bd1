# SPDX-License-Identifier: GPL-3.0-or-later
"""The containers that are headers and plain samples, known by their first bytes.

Each has a module with describe(source), which gives the Metadata of each of its tracks.
"""

import re
from collections.abc import Callable

from . import _file_meta, _npy, _sdriq, _wav
from ._source import Source
from .metadata import Metadata

HEAD_BYTES = 512  # enough for any signature, a tar's included


def find_describer(head: bytes) -> Callable[[Source], list[Metadata]] | None:
    for container in (_wav, _npy, _file_meta):
        if re.match(container.SIGNATURE, head, re.DOTALL):
            describe: Callable[[Source], list[Metadata]] = container.describe
            return describe
    return _sdriq.describe if _sdriq.has_header(head) else None
