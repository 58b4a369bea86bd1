# SPDX-License-Identifier: GPL-3.0-or-later
"""A study as JSON, which resume.py reads back, and as CSV: docs/reference/json.md."""

import json
import math
from dataclasses import asdict
from pathlib import Path

from .. import gpsk_python as gpsk
from ..csv_format import format_csv
from ..files import atomic_output
from .engine import AnyLink
from .packet_link import PacketLink
from .point import Point
from .study import Curve, Study

FORMAT = "gpsk-sim"
FORMAT_VERSION = 2  # rises when an older gpsk would misread a file
PER_CODE = ("fec", "pilot_interval")  # settings that only a code's own link holds
CHUNK_FIELDS = ("chunks", "chunks_with_errors", "squared_errors")
CODE_FIELDS = {"spec": str, "identity": str, "rate": float, "chunk_trials": int}


def ebn0_db(snr_db: float, rate: float) -> float:
    """Eb/N0 at each receive antenna, for a rate in bits per slot."""
    return snr_db - 10 * math.log10(rate)


def document(study: Study) -> dict[str, object]:
    """Everything about a study, enough to continue it."""
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "version": gpsk.version,
        "simd_target": gpsk.simd_target(),
        "complete": study.complete,
        "trial": study.link.TRIAL,
        "link": {k: v for k, v in _settings(study.link).items() if k not in PER_CODE},
        "stop": asdict(study.stop),
        "snrs_db": study.snrs_db,
        "target": study.target,
        "codes": [
            {"code": curve.name}
            | {name: getattr(curve, name) for name in (*CODE_FIELDS, "required_snr_db")}
            | {"link": curve.own_link}
            for curve in study.curves
        ],
        "results": [
            _result(curve, point) | {"state": _state(point)}
            for curve in study.curves
            for point in curve.ordered()
        ],
    }


def csv_text(study: Study) -> str:
    """A row for each point. Every row has the settings, so that files can be joined."""
    stop = {"stop_errors": study.stop.errors, "max_trials": study.stop.max_trials}
    run = {"version": gpsk.version, "complete": study.complete, "trial": study.link.TRIAL}
    rows = [
        _result(curve, point)
        | {"code": _inert(curve.name), "target": study.target}
        | {"required_snr_db": curve.required_snr_db}
        | _settings(study.link_of(curve))
        | stop
        | run
        for curve in study.curves
        for point in curve.ordered()
    ]
    return format_csv(rows[0], rows) if rows else ""


def write_study(study: Study, path: Path) -> None:
    with atomic_output(path) as file:
        file.write(json.dumps(document(study), indent=2).encode() + b"\n")


def _settings(link: AnyLink) -> dict[str, object]:
    """A single carrier has no waveform here, and OFDM no sps."""
    settings = asdict(link)
    if isinstance(link, PacketLink):
        del settings["sps" if link.signal.is_ofdm else "waveform"]
    return settings


def _result(curve: Curve, point: Point) -> dict[str, object]:
    low, high = point.interval
    union_bound, paper_bound = curve.bounds.get(point.snr_db, (None, None))
    return {
        "code": curve.name,
        "snr_db": point.snr_db,
        "ebn0_db": ebn0_db(point.snr_db, curve.rate),
        **point.total._asdict(),
        "bler": point.bler or high,
        "is_upper_bound": not point.errors,
        "bler_low": low,
        "bler_high": high,
        "ber": point.ber or None,
        "fer": point.fer or None,
        "seconds": point.seconds,
        "union_bound": union_bound,
        "paper_bound": paper_bound,
        "rate": curve.rate,
        "throughput": curve.throughput(point.bler),
    }


def _state(point: Point) -> dict[str, object]:
    chunks = {name: getattr(point, name) for name in CHUNK_FIELDS}
    return chunks | {"tail": point.tail._asdict()}


def _inert(name: str) -> str:
    """The name, such that a spreadsheet does not take it for a formula."""
    return "'" + name if name.lstrip().startswith(tuple("=+-@")) else name
