# SPDX-License-Identifier: GPL-3.0-or-later
"""The one dialect of every CSV file that the command writes."""

import csv
import io
from collections.abc import Iterable, Mapping


def format_csv(columns: Iterable[str], rows: Iterable[Mapping[str, object]]) -> str:
    """A heading and a line for each row, in which None is an empty cell."""
    text = io.StringIO()
    writer = csv.DictWriter(text, list(columns), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
