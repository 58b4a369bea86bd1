# SPDX-License-Identifier: GPL-3.0-or-later
"""A study as JSON, which can be read back, and as CSV. See docs/simulation.md."""

import csv
import io
import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

from .. import gpsk_python as gpsk
from ..files import atomic_output
from .engine import Link, Stop
from .point import Counts, Point
from .study import Curve, Study

FORMAT = "gpsk-sim"
FORMAT_VERSION = 1  # rises when old counts can no longer be continued or read
MOST_BYTES = 64 << 20  # far more than any study, and keeps a wrong file out of memory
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
        "link": asdict(study.link),
        "stop": asdict(study.stop),
        "snrs_db": study.snrs_db,
        "target": study.target,
        "codes": [
            {"code": curve.name}
            | {name: getattr(curve, name) for name in (*CODE_FIELDS, "required_snr_db")}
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
    settings = asdict(study.link) | stop | {"version": gpsk.version}
    settings["complete"] = study.complete
    rows = [
        _result(curve, point)
        | {"code": _inert(curve.name), "target": study.target}
        | {"required_snr_db": curve.required_snr_db}
        | settings
        for curve in study.curves
        for point in curve.ordered()
    ]
    text = io.StringIO()
    if rows:
        writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    return text.getvalue()


def write_study(study: Study, path: Path) -> None:
    with atomic_output(path) as file:
        file.write(json.dumps(document(study), indent=2).encode() + b"\n")


def read_study(path: Path) -> Study:
    """The study that a file holds, or a ValueError that says what is wrong with it."""
    try:
        with path.open("rb") as file:
            stored = json.loads(file.read(MOST_BYTES))  # which finds UTF-16 and BOMs
        if not isinstance(stored, dict) or stored.get("format") != FORMAT:
            raise ValueError("it is not from gpsk sim --json or --resume")
        if (version := _field(stored, "format_version", int)) != FORMAT_VERSION:
            raise ValueError(
                f"it has format version {version}, and this gpsk reads {FORMAT_VERSION}"
            )
        return _study(stored)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from error
    except json.JSONDecodeError as error:
        reason = f"line {error.lineno} is not JSON" if error.doc else "it is empty"
    except UnicodeError:
        reason = "it is not Unicode text"
    except (ValueError, OverflowError, RecursionError) as error:
        reason = str(error)
    raise ValueError(f"cannot resume {path}: {reason} (name another file)")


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
    }


def _state(point: Point) -> dict[str, object]:
    chunks = {name: getattr(point, name) for name in CHUNK_FIELDS}
    return chunks | {"tail": point.tail._asdict()}


def _inert(name: str) -> str:
    """The name, such that a spreadsheet does not take it for a formula."""
    return "'" + name if name.lstrip().startswith(tuple("=+-@")) else name


def _study(stored: dict[str, Any]) -> Study:
    link, stop = _field(stored, "link", dict), _field(stored, "stop", dict)
    defaults = asdict(Link())  # a setting that an older file lacks had its default
    if unknown := link.keys() - defaults.keys():
        raise ValueError(f"this gpsk has no setting {min(unknown)}")
    study = Study(
        Link(**{name: _field(link, name, type(defaults[name])) for name in link}),
        Stop(_field(stop, "errors", int), _field(stop, "max_trials", int)),
        [_typed(snr, "snrs_db", float) for snr in _field(stored, "snrs_db", list)],
        None if stored.get("target") is None else _field(stored, "target", float),
    )
    curves = {}
    for entry in _field(stored, "codes", list):
        name = _field(entry, "code", str)
        fields = {key: _field(entry, key, kind) for key, kind in CODE_FIELDS.items()}
        curves[name] = Curve(name, **fields)
    for entry in _field(stored, "results", list):
        if (name := _field(entry, "code", str)) not in curves:
            raise ValueError(f'{name} has results, but is not in "codes"')
        point = _point(entry, study.link, curves[name])
        curves[name].points[point.snr_db] = point
    study.curves = list(curves.values())
    return study


def _point(entry: object, link: Link, curve: Curve) -> Point:
    state = _field(entry, "state", dict)
    total, tail = _counts(entry), _counts(_field(state, "tail", dict))
    whole = Counts(*(a - b for a, b in zip(total, tail)))
    point = Point(
        _field(entry, "snr_db", float),
        link.bursty,
        whole,
        tail,
        seconds=_field(entry, "seconds", float),
        **{name: _field(state, name, int) for name in CHUNK_FIELDS},
    )
    if not (
        total.trials > 0
        and whole.trials == point.chunks * curve.chunk_trials
        and tail.trials < curve.chunk_trials
        and all(0 <= part.errors <= part.trials for part in (whole, tail))
        and all(0 <= part.bit_errors <= part.bits for part in (whole, tail))
        and all(0 <= part.frame_errors <= part.frames for part in (whole, tail))
    ):
        raise ValueError(f"the counts of {curve.name} at {point.snr_db:g} dB disagree")
    return point


def _counts(entry: object) -> Counts:
    if isinstance(entry, dict):  # a file may be from before there were frames
        entry = {"frames": 0, "frame_errors": 0} | entry
    return Counts(*(_field(entry, name, int) for name in Counts._fields))


def _field(entry: object, name: str, kind: type) -> Any:
    return _typed(entry.get(name) if isinstance(entry, dict) else None, name, kind)


def _typed(value: Any, name: str, kind: type) -> Any:
    # JSON has one type of number, so its tools turn 3.0 into 3 and 3 into 3.0.
    is_number = type(value) in (int, float) and math.isfinite(value)
    if kind is float and is_number:
        return float(value)
    if kind is int and is_number and value == int(value):
        if 0 <= value < (2**64 if name == "seed" else 2**128):
            return int(value)
    if kind not in (int, float) and isinstance(value, kind):
        return value
    if value is None:
        raise ValueError(f'"{name}" is missing')
    raise ValueError(f'"{name}" cannot be {json.dumps(value):.30}')
