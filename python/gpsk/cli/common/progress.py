# SPDX-License-Identifier: GPL-3.0-or-later
"""The progress bar of every subcommand."""

from typing import Any

from tqdm import tqdm


class Bar(tqdm):  # type: ignore[misc]
    """Shown only on a terminal, and erased at its end."""

    monitor_interval = 0  # no thread of its own, which a machine may not have to spare

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"disable": None, "leave": False, "miniters": 0} | options)
