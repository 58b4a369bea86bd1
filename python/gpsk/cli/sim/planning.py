# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns the options of gpsk sim, and the file to resume, into a study."""

import argparse
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple

from ... import baselines
from ... import gpsk_python as gpsk
from ...sim.codebooks import digest, read_codebook
from ...sim.engine import Code, Engine, Link
from ...sim.resume import read_study
from ...sim.study import Curve, Study
from ..common.arguments import read_code
from ..common.console import note, printable
from .options import FRAME_LEN_FOR_MEMORY


class Job(NamedTuple):
    """A curve, and the means to measure it."""

    curve: Curve
    code: Code
    engine: Engine


def plan(
    args: argparse.Namespace, make_engine: Callable[[Code, Link], Engine]
) -> tuple[Study, list[Job]]:
    """Check everything that can be checked, so that no run is refused half-way."""
    study = _settings(args)
    codes: dict[str, tuple[str, Code]] = {}
    for spec in args.specs:
        code = _load(spec)
        codes.setdefault(_identity(code), (spec, code))
    for curve in study.curves:
        if curve.identity not in codes:
            code = _load(curve.spec)
            if _identity(code) != curve.identity:
                raise _refusal(args, f"{curve.spec} now holds other matrices")
            codes[curve.identity] = curve.spec, code
    if not codes:
        raise ValueError("name a code (try gpsk sim v3:5 --rx 2 --snr 0:5:25)")
    if not study.snrs_db and study.target is None:
        raise ValueError("give --snr or --target (try --snr 0:5:25 or --target 1e-3)")

    stored, jobs = {curve.identity: curve for curve in study.curves}, []
    for identity in dict.fromkeys([*stored, *codes]):
        spec, code = codes[identity]
        name = _name(spec, code)
        try:
            engine = make_engine(code, study.link)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from error
        if study.target is not None:
            engine.stop_near(study.target, study.stop)
        curve = Curve(name, spec, identity, code.rate(), engine.chunk_trials)
        if old := stored.get(identity):
            if old.chunk_trials != curve.chunk_trials:
                raise _refusal(args, f"this gpsk cuts {old.name} into other chunks")
            curve.points = old.points
        jobs.append(Job(curve, code, engine))
    study.curves = [job.curve for job in jobs]
    if len({curve.name for curve in study.curves}) < len(jobs):
        raise ValueError("two different codes have the same name (rename a file)")
    return study, jobs


def _settings(args: argparse.Namespace) -> Study:
    resuming = args.resume is not None and args.resume.exists()
    if args.resume and not resuming and not args.specs:
        raise ValueError(f"cannot resume {args.resume}: there is no such file")
    study = read_study(args.resume) if resuming else Study()
    link = _overridden(study.link, args)
    if link.memory and not link.frame_len and not link.doppler and args.frame_len is None:
        link = replace(link, frame_len=FRAME_LEN_FOR_MEMORY)
    for name, stored in asdict(study.link).items():
        if resuming and (wanted := getattr(link, name)) != stored:
            raise _refusal(args, f"it was run with {name} {stored}, not {wanted}")
    study.link, study.stop = link, _overridden(study.stop, args)
    given = [snr_db for group in args.snr or [] for snr_db in group]
    study.snrs_db = sorted({*study.snrs_db, *given})
    if args.target is not None:
        study.target = args.target
    return study


def announce(args: argparse.Namespace) -> None:
    """Say so if --resume starts afresh, in case its name was mistyped."""
    if args.resume and not args.resume.exists():
        note(f"{args.resume} is new: starting from the beginning")


def _overridden(settings: Any, args: argparse.Namespace) -> Any:
    given = {name: getattr(args, name) for name in asdict(settings)}
    return replace(settings, **{k: v for k, v in given.items() if v is not None})


def _refusal(args: argparse.Namespace, reason: str) -> ValueError:
    return ValueError(f"cannot resume {args.resume}: {reason} (name another file)")


def _load(spec: str) -> Code:
    if baseline := baselines.BY_NAME.get(spec.strip().lower()):
        return baseline()
    is_other_file = "/" in spec and ".json" not in spec.lower()
    if spec.lower().endswith((".npy", ".npz")) or is_other_file:
        return read_codebook(Path(spec), printable(spec))
    return read_code(spec)


def _name(spec: str, code: Code) -> str:
    """A layer file goes by its path, since nobody knows their code by its checksum."""
    return printable(spec.strip()) if ".json" in spec.lower() else str(code.name())


def _identity(code: Code) -> str:
    return digest(code) if isinstance(code, gpsk.codebook) else str(code.name())
