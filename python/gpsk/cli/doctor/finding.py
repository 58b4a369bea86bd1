# SPDX-License-Identifier: GPL-3.0-or-later
"""What one of gpsk doctor's checks found."""

from dataclasses import dataclass

OK = "ok"
WARNING = "warning"  # the command works, but some way of using the module does not
PROBLEM = "problem"


@dataclass(frozen=True)
class Finding:
    status: str
    detail: str
    remedy: str | None = None
