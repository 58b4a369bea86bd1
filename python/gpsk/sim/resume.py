# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a study back from its JSON, which anyone may have edited."""

import json
import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from .engine import AnyLink, Link, Stop
from .packet_link import PacketLink
from .point import Counts, Point
from .results import CHUNK_FIELDS, CODE_FIELDS, FORMAT, FORMAT_VERSION
from .study import Curve, Study

MOST_BYTES = 64 << 20  # far more than any study, and keeps a wrong file out of memory
LINKS: dict[str, AnyLink] = {Link.TRIAL: Link(), PacketLink.TRIAL: PacketLink()}


def read_study(path: Path) -> Study:
    """The study that a file holds, or a ValueError that says what is wrong with it."""
    try:
        with path.open("rb") as file:
            stored = json.loads(file.read(MOST_BYTES))  # which finds UTF-16 and BOMs
        if not isinstance(stored, dict) or stored.get("format") != FORMAT:
            raise ValueError("it is not from gpsk sim --json or --resume")
        if not 1 <= (version := _field(stored, "format_version", int)) <= FORMAT_VERSION:
            known = f"this gpsk reads 1 to {FORMAT_VERSION}"
            raise ValueError(f"it has format version {version}, and {known}")
        return _study({"trial": Link.TRIAL} | stored if version == 1 else stored)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from error
    except json.JSONDecodeError as error:
        reason = f"line {error.lineno} is not JSON" if error.doc else "it is empty"
    except UnicodeError:
        reason = "it is not Unicode text"
    except (ValueError, OverflowError, RecursionError) as error:
        reason = str(error)
    raise ValueError(f"cannot resume {path}: {reason} (name another file)")


def _study(stored: dict[str, Any]) -> Study:
    if (trial := _field(stored, "trial", str)) not in LINKS:
        raise ValueError(f'"trial" cannot be {json.dumps(trial):.30}')
    default, stop = LINKS[trial], _field(stored, "stop", dict)
    study = Study(
        replace(default, **_settings(stored, default)),
        Stop(_field(stop, "errors", int), _field(stop, "max_trials", int)),
        [_typed(snr, "snrs_db", float) for snr in _field(stored, "snrs_db", list)],
        None if stored.get("target") is None else _field(stored, "target", float),
    )
    curves = {}
    for entry in _field(stored, "codes", list):
        name = _field(entry, "code", str)
        fields = {key: _field(entry, key, kind) for key, kind in CODE_FIELDS.items()}
        own_link = _settings({"link": {}} | entry, default)
        curves[name] = Curve(name, **fields, own_link=own_link)
    for entry in _field(stored, "results", list):
        if (name := _field(entry, "code", str)) not in curves:
            raise ValueError(f'{name} has results, but is not in "codes"')
        point = _point(entry, study.link_of(curves[name]), curves[name])
        curves[name].points[point.snr_db] = point
    study.curves = list(curves.values())
    return study


def _settings(entry: object, default: AnyLink) -> dict[str, Any]:
    """Those that the entry's "link" holds. An older file lacks some."""
    link, defaults = _field(entry, "link", dict), asdict(default)
    if unknown := link.keys() - defaults.keys():
        raise ValueError(f"this gpsk has no setting {min(unknown)}")
    return {name: _field(link, name, type(defaults[name])) for name in link}


def _point(entry: object, link: AnyLink, curve: Curve) -> Point:
    state = _field(entry, "state", dict)
    total, tail = _counts(entry), _counts(_field(state, "tail", dict))
    whole = Counts(*(a - b for a, b in zip(total, tail)))
    point = Point(
        _field(entry, "snr_db", float),
        link.bursty,
        whole,
        tail,
        seconds=_field(entry, "seconds", float),
        longest_burst=link.longest_burst,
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
