# SPDX-License-Identifier: GPL-3.0-or-later
"""What a SigMF metadata file says about its samples, and how this module writes one."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .datatypes import CF32, Datatype, find_datatype
from .document import Fields, escaped, shown

META = ".sigmf-meta"
DATA = ".sigmf-data"
COLLECTION = ".sigmf-collection"
MAX_CHANNELS = 1024

_PREFIX = "gpsk:"
_EXTENSION = {"name": "gpsk", "version": "1.0.0", "optional": True}


@dataclass(frozen=True, slots=True)
class Capture:
    """A place in the data file where a header or a gap may be."""

    start: int  # samples before it in the file
    header_bytes: int = 0
    lost: int = 0  # samples missing just before it


@dataclass
class Metadata:
    """Everything needed to interpret one data file."""

    datatype: Datatype
    channels: int
    sample_rate: float | None = None
    frequency: float | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    captures: Sequence[Capture] = ()
    trailing_bytes: int = 0
    dataset: str | None = None
    data_bytes: int | None = None  # of samples, where something else may follow them
    # For samples in many pieces: the first byte of each, then its length, and so on.
    pieces: Sequence[int] = ()

    @property
    def stride(self) -> int:
        """Bytes in one sample of every channel."""
        return self.datatype.size * self.channels


def check_channels(channels: int, what: str) -> None:
    """Raise ValueError for a channel count that no recording can have."""
    if not 1 <= channels <= MAX_CHANNELS:
        raise ValueError(f"{what} must be from 1 to {MAX_CHANNELS}, not {channels}")


def read_metadata(document: Fields) -> Metadata:
    """Interpret a metadata file. Fields that do not affect the samples are ignored."""
    top = document.section("global")
    if top.values.get("core:metadata_only") is True:
        raise ValueError(f"{top.source}: it has no samples (core:metadata_only is set)")
    datatype = find_datatype(top.text("core:datatype") or "")
    if datatype is None:
        raise top.wrong("core:datatype", "a SigMF datatype such as cf32_le or cu8")
    channels = top.count("core:num_channels")
    if channels is not None:
        check_channels(channels, f"{top.source}: core:num_channels")
    sample_rate = top.number("core:sample_rate")
    if sample_rate is not None and sample_rate < 0:
        raise top.wrong("core:sample_rate", "positive")
    captures = [Fields(c, top.source, "a capture") for c in document.items("captures")]
    frequencies = (capture.number("core:frequency") for capture in captures)
    return Metadata(
        datatype,
        channels or 1,
        sample_rate or None,  # some programs write 0 for "unknown"
        next((hertz for hertz in frequencies if hertz is not None), None),
        read_settings(top),
        _read_captures(captures, top.count("core:offset") or 0),
        top.count("core:trailing_bytes") or 0,
        top.text("core:dataset") or None,
    )


def read_settings(fields: Fields) -> dict[str, Any]:
    """The "gpsk:" fields without their prefix, with all text made printable."""
    try:
        return {
            escaped(key.removeprefix(_PREFIX)): _printable(value)
            for key, value in fields.values.items()
            if key.startswith(_PREFIX) and value is not None
        }
    except RecursionError as error:
        raise ValueError(f"{fields.source}: a setting is nested too deeply") from error


def _printable(value: object) -> object:
    if isinstance(value, list):
        return [_printable(item) for item in value]
    if isinstance(value, dict):
        return {escaped(key): _printable(item) for key, item in value.items()}
    return escaped(value) if isinstance(value, str) else value


def _read_captures(captures: Sequence[Fields], offset: int) -> list[Capture]:
    placed = _placed(captures, offset)
    if placed and placed[0][0] < offset:  # this writer counted from the file's start
        offset = 0
    result = []
    lead = None  # of the radio's sample count over the file's
    for start, fields in placed:
        index = fields.count("core:global_index")
        lost = 0
        if lead is None:
            lead = 0 if index is None else index - start
        elif index is not None and index - start != lead:
            lost = max(index - start - lead, 1)  # a count that restarts is a gap too
            lead = index - start
        header_bytes = fields.count("core:header_bytes") or 0
        result.append(Capture(start - offset, header_bytes, lost))
    return result


def _placed(captures: Sequence[Fields], offset: int) -> list[tuple[int, Fields]]:
    """The captures whose first sample is known, each with that sample, in order."""
    placed = []
    for number, fields in enumerate(captures):
        start = fields.count("core:sample_start")
        if start is not None:
            placed.append((start, fields))
        elif number == 0:
            placed.append((-1, fields))
        elif fields.count("core:header_bytes") or fields.count("core:global_index"):
            raise ValueError(
                f"{fields.source}: capture {number + 1} has a header or a gap, but no "
                "core:sample_start to say where"
            )
    placed.sort(key=lambda pair: pair[0])
    if placed and placed[0][0] < 0:
        is_absolute = all(start >= offset for start, _ in placed[1:])
        placed[0] = (offset if is_absolute else 0, placed[0][1])
    return placed


def read_stream_names(collection: Fields) -> list[str]:
    """The recordings that a collection lists, as objects or as (name, hash) tuples."""
    names = []
    for stream in collection.items("core:streams"):
        name = stream
        if isinstance(stream, dict):
            name = stream.get("name")
        elif isinstance(stream, list) and stream:
            name = stream[0]
        if not isinstance(name, str) or not name:
            raise ValueError(
                f"{collection.source}: each of core:streams needs a recording's name, "
                f"and {shown(stream)} there has none"
            )
        names.append(name)
    check_channels(len(names), f"{collection.source}: the number of core:streams")
    return names


def format_metadata(
    channels: int,
    sample_rate: float | None,
    frequency: float | None,
    settings: Mapping[str, object],
    gaps: Sequence[int] = (),
) -> bytes:
    """The metadata of a cf32_le recording. gaps lists the sample after each gap."""
    top: dict[str, object] = {
        "core:version": "1.2.0",
        "core:datatype": str(CF32),
        "core:num_channels": channels,
        "core:recorder": "gr-gpsk",
        "core:extensions": [_EXTENSION],
    }
    if sample_rate is not None:
        top["core:sample_rate"] = sample_rate
    top.update({_PREFIX + k: v for k, v in settings.items() if v is not None})
    tuning = {} if frequency is None else {"core:frequency": frequency}
    # A gap's length is not known, so each counts as the least that it can be.
    captures: list[dict[str, float]] = [
        {"core:sample_start": start, "core:global_index": start + lost, **tuning}
        for lost, start in enumerate([0, *gaps])
    ]
    document = {"global": top, "captures": captures, "annotations": []}
    return (json.dumps(document, indent=2, allow_nan=False) + "\n").encode()
