# SPDX-License-Identifier: GPL-3.0-or-later
"""What gpsk rx makes of the packets, whether they hold a file or a stream."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field

from ...gpsk_python import packet_rx
from ...transfer.receiver import PduTaker


@dataclass
class Outcome:
    """What was saved, for the report."""

    fields: Mapping[str, object]  # for the JSON
    rows: list[tuple[str, str]] = field(default_factory=list)  # for the text
    problem: str | None = None


class Delivery(ABC):
    """Making one raises ValueError if its output cannot be written."""

    taker: PduTaker

    @abstractmethod
    def show_progress(self, modem: packet_rx, total_samples: int | None) -> None:
        """Called often while packets come."""

    @abstractmethod
    def end_progress(self) -> None:
        """Clear the terminal's line."""

    def is_behind(self) -> bool:
        """Whether a source that can wait should do so."""
        return False

    @abstractmethod
    def is_empty(self) -> bool:
        """Whether nothing of use has arrived."""

    @abstractmethod
    def why_foreign(self) -> str | None:
        """What the packets were instead, if that is known."""

    @abstractmethod
    def save(self, was_interrupted: bool) -> Outcome:
        """Write what is left. If it is empty, nothing is written."""

    @abstractmethod
    def close(self) -> None:
        """Release everything."""
