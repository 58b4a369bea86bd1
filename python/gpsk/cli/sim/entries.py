# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the SPECs of gpsk sim: a code, and the link settings that are its own."""

import os
import re
from pathlib import Path
from typing import Any, NamedTuple

from ... import baselines
from ... import gpsk_python as gpsk
from ...sim.codebooks import digest, read_codebook
from ...sim.engine import Code
from ..common.arguments import read_code
from ..common.console import printable


class Entry(NamedTuple):
    """What one curve simulates. The fields are those of Curve."""

    code: Code
    name: str
    spec: str
    identity: str
    own_link: dict[str, Any]


def split_fec(spec: str) -> tuple[str, str | None]:
    """gray:8/cc3/4 as its code and its FEC. A file's path stays whole."""
    match = re.fullmatch(r"(?i)(.+?)/(none|cc[\d/]*|\d/\d)", spec.strip())
    if match is None or os.path.isfile(spec):
        return spec, None
    return match[1], "cc" * match[2][0].isdigit() + match[2].lower()


def is_for_packets(spec: str) -> bool:
    """Whether it names an FEC, or a shell code, which has one by default."""
    return bool(split_fec(spec)[1] or re.match(r"(?i)\s*shell\s*[:(]", spec))


def read_entry(spec: str, fec: str | None = None) -> Entry:
    """fec is for a spec that names none. With neither, the trials are codewords."""
    spec, own_fec = split_fec(spec)
    entry = _read_qam(spec) if spec.strip().lower().startswith("qam:") else _read(spec)
    fec = own_fec or fec
    if isinstance(entry.code, gpsk.constellation) and entry.code.shells():
        fec = gpsk.packet_fec(entry.code, fec or "cc")
    if fec is None:
        return entry
    if isinstance(entry.code, gpsk.codebook):
        raise ValueError(f"{entry.name} is for codewords only: the modem cannot send it")
    name, spec, identity = (f"{t}/{fec}" for t in (entry.name, spec, entry.identity))
    pilots = {k: v for k, v in entry.own_link.items() if k == "pilot_interval"}
    return Entry(entry.code, name, spec, identity, {"fec": fec} | pilots)


def _read_qam(spec: str) -> Entry:
    match = re.fullmatch(r"qam:(\d{1,9})(?:/([1-9]\d{0,8}))?", spec.strip().lower())
    if not match:
        raise ValueError(
            f"{printable(spec)} is not qam:M, or qam:M/P with a pilot block before every "
            "P codewords (try qam:16 or qam:16/8)"
        )
    code, interval = gpsk.qam_codebook(int(match[1])), int(match[2] or 0)
    name = code.name() + f"/{interval}" * bool(interval)
    own_link = {"coherent": True, "memory": 0.0, "pilot_interval": interval}
    return Entry(code, name, spec, name, own_link)


def _read(spec: str) -> Entry:
    has_layers = ".json" in spec.lower()
    code: Code
    if baseline := baselines.BY_NAME.get(spec.strip().lower()):
        code = baseline()
    elif spec.lower().endswith((".npy", ".npz")) or ("/" in spec and not has_layers):
        code = read_codebook(Path(spec), printable(spec))
    else:
        code = read_code(spec)
    # A layer file goes by its path, since nobody knows their code by its checksum.
    name = printable(spec.strip()) if has_layers else code.name()
    identity = digest(code) if isinstance(code, gpsk.codebook) else code.name()
    return Entry(code, name, spec, identity, {})
