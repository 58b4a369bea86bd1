# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns the options of gpsk sim, and the file to resume, into a study."""

import argparse
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import NamedTuple

from ...sim.engine import AnyLink, Code, Engine, Stop
from ...sim.packet_link import PacketLink
from ...sim.resume import read_study
from ...sim.study import Curve, Study
from ..common.console import note, printable
from .entries import Entry, is_for_packets, read_entry
from .link_settings import chosen_link, with_units
from .options import DEFAULT_MAX_PACKETS, MODEM_OPTIONS, PACKET_OPTIONS


class Job(NamedTuple):
    """A curve, and the means to measure it."""

    curve: Curve
    code: Code
    engine: Engine


def plan(
    args: argparse.Namespace, make_engine: Callable[[Code, AnyLink], Engine]
) -> tuple[Study, list[Job]]:
    """Check everything that can be checked, so that no run is refused half-way."""
    study = _settings(args)
    entries = _entries(study, args)
    if not entries:
        raise ValueError("name a code (try gpsk sim v3:5 --rx 2 --snr 0:5:25)")
    if all("pilot_interval" in entry.own_link for entry in entries.values()):
        _check_qam_alone(args)
    if not study.snrs_db and study.target is None:
        raise ValueError("give --snr or --target (try --snr 0:5:25 or --target 1e-3)")

    stored, jobs = {curve.identity: curve for curve in study.curves}, []
    for identity in dict.fromkeys([*stored, *entries]):
        code, name, spec, _, own_link = entries[identity]
        try:
            engine = make_engine(code, replace(study.link, **own_link))
        except ValueError as error:
            raise ValueError(f"{name}: {with_units(str(error), study.link)}") from error
        if study.target is not None:
            engine.stop_near(study.target, study.stop)
        curve = Curve(
            name, spec, identity, engine.rate, engine.chunk_trials, own_link=own_link
        )
        if old := stored.get(identity):
            if old.chunk_trials != curve.chunk_trials:
                raise _refusal(args, f"this gpsk cuts {old.name} into other chunks")
            curve.points = old.points
        jobs.append(Job(curve, code, engine))
    study.curves = [job.curve for job in jobs]
    if len({curve.name for curve in study.curves}) < len(jobs):
        raise ValueError("two different codes have the same name (rename a file)")
    return study, jobs


def _check_qam_alone(args: argparse.Namespace) -> None:
    if args.memory:
        raise ValueError("--memory is for differential codes, not qam (leave it out)")
    for dest in MODEM_OPTIONS:
        if getattr(args, dest):
            flag = PACKET_OPTIONS[dest]
            raise ValueError(f"{flag} is for the modem, not qam (leave it out)")


def _settings(args: argparse.Namespace) -> Study:
    resuming = args.resume is not None and args.resume.exists()
    if args.resume and not resuming and not args.specs:
        raise ValueError(f"cannot resume {args.resume}: there is no such file")
    has_fec = args.fec or any(map(is_for_packets, args.specs))
    if resuming:
        study = read_study(args.resume)
    elif has_fec:
        study = Study(PacketLink(), Stop(max_trials=DEFAULT_MAX_PACKETS))
    else:
        study = Study()
    if has_fec and not isinstance(study.link, PacketLink):
        raise _refusal(args, "it holds codeword trials, which have no FEC")
    link = chosen_link(study.link, args)
    settings = asdict(study.link)
    # The waveform comes first, since it decides the units of the others.
    for name in sorted(settings, key=lambda name: name != "waveform"):
        stored = settings[name]
        if resuming and (wanted := getattr(link, name)) != stored:
            reason = f"it was run with {name} {stored}, not {wanted}"
            raise _refusal(args, with_units(reason, link))
    study.link = link
    study.stop = Stop(
        args.errors or study.stop.errors, args.max_trials or study.stop.max_trials
    )
    given = [snr_db for group in args.snr or [] for snr_db in group]
    study.snrs_db = sorted({*study.snrs_db, *given})
    if args.target is not None:
        study.target = args.target
    return study


def _entries(study: Study, args: argparse.Namespace) -> dict[str, Entry]:
    """The codes of the command and of the file, by their identity."""
    stored_fecs = {curve.own_link.get("fec") for curve in study.curves}
    fec = args.fec or (stored_fecs.pop() if len(stored_fecs) == 1 else None)
    entries: dict[str, Entry] = {}
    for spec in args.specs:
        entry = read_entry(spec, fec)
        entries.setdefault(entry.identity, entry)
    for curve in study.curves:
        if curve.identity not in entries:
            entries[curve.identity] = entry = read_entry(curve.spec)
            if entry.identity != curve.identity:
                raise _refusal(args, f"{curve.spec} now holds other matrices")
    fecs = [entry.own_link.get("fec") for entry in entries.values()]
    for entry, own_fec in zip(entries.values(), fecs):
        if isinstance(study.link, PacketLink) and not own_fec:
            remedy = f"give --fec, or write {printable(entry.spec)}/cc3/4"
            raise ValueError(f"{entry.name} has no FEC for its packets ({remedy})")
        if not isinstance(study.link, PacketLink) and own_fec:
            raise _refusal(args, f"{entry.name} has an FEC, among codeword trials")
    if args.fec and entries and args.fec not in fecs:
        raise ValueError(f"--fec {args.fec} applies to no code: each has its own FEC")
    return entries


def announce(args: argparse.Namespace) -> None:
    """Say so if --resume starts afresh, in case its name was mistyped."""
    if args.resume and not args.resume.exists():
        note(f"{args.resume} is new: starting from the beginning")


def _refusal(args: argparse.Namespace, reason: str) -> ValueError:
    return ValueError(f"cannot resume {args.resume}: {reason} (name another file)")
