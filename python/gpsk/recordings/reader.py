# SPDX-License-Identifier: GPL-3.0-or-later
"""Works out what kind of recording a name stands for."""

import os
import re
import sys
from contextlib import ExitStack
from pathlib import Path

from .datatypes import USUAL_FORMATS, Datatype, find_datatype, guess_datatype
from .document import escaped, shown
from .metadata import COLLECTION, DATA, META, Metadata, check_channels
from .recording import Recording
from .sigmf import find_metadata, open_archive, open_sigmf, partner
from .stores import Folder, open_input
from .streams import MAGIC, HeaderlessPipe, Pipe, Stream
from .tracks import StoredRecording, Track

ARCHIVES = (".sigmf", ".tar", ".tgz", ".tbz2", ".txz") + tuple(
    tar + compression
    for tar in (".sigmf", ".tar")
    for compression in (".gz", ".bz2", ".xz")
)
_HEAD_BYTES = 512  # one tar header
_TAR = rb"(?s).{257}ustar(\x0000|  \x00)"
# Files that would decode as noise if they were taken for bare samples. Each signature
# is long enough that samples are unlikely to begin with it.
_NOT_SAMPLES = (
    (_TAR, "a tar archive, which cannot come through a pipe (name its file)"),
    (rb"(RIFF|RF64).{4}WAVE", "a WAV file (describe it in SigMF with core:dataset)"),
    (rb"PK\x03\x04.\x00", "a zip archive (unzip it first)"),
    (rb"\x1f\x8b\x08[\x00\x08].{4}[\x00\x02\x04]", "compressed (pipe it through zcat)"),
    (rb"\xfd7zXZ\x00", "compressed (pipe it through xzcat)"),
    (rb"BZh[1-9]1AY&SY", "compressed (pipe it through bzcat)"),
    (rb"\x28\xb5\x2f\xfd", "compressed (pipe it through zstdcat)"),
    (rb"gpsk-stream-v", "a stream that this version cannot read (update gr-gpsk)"),
    (
        rb'(\xef\xbb\xbf)?\s*\{\s*"(global|captures|annotations|collection)"',
        f"SigMF metadata (name a file that ends in {META} or {COLLECTION})",
    ),
)


def open_recording(
    name: str, format: str | None = None, channels: int | None = None
) -> Recording:
    """Open a recording by any of its file names, or standard input by "-".

    format and channels describe headerless samples. For any other recording they must
    agree with its metadata. A recording that cannot be interpreted raises ValueError.
    """
    datatype = None if format is None else find_datatype(format)
    if format is not None and datatype is None:
        raise ValueError(
            f"--format {shown(format)} is unknown: use {USUAL_FORMATS}, or any SigMF "
            "datatype"
        )
    if channels is not None:
        check_channels(channels, "--channels")
    with ExitStack() as stack:
        if name == "-":
            recording = _open_pipe(_standard_input(), datatype, channels)
        else:
            recording = _open_path(_locate(name), datatype, channels, stack)
        _check_agreement(recording, "--format", datatype, recording.datatype)
        _check_agreement(recording, "--channels", channels, recording.channels)
        recording.resources.push(stack.pop_all())
    return recording


def _check_agreement(recording: Recording, flag: str, given: object, own: object) -> None:
    if given is not None and given != own:
        raise ValueError(
            f"{recording.name}: its metadata says {own}, but {flag} says {given} "
            f"(leave {flag} out)"
        )


def _standard_input() -> Pipe:
    if sys.stdin is None or sys.stdin.isatty():
        raise ValueError("standard input has no samples (pipe some in, or name a file)")
    return Pipe(sys.stdin.fileno(), "standard input", [])


def _locate(name: str) -> Path:
    """The file that stands for a recording, given one of its files, stem or folder."""
    if not name:
        raise ValueError('the name of the recording is empty (name a file, or "-")')
    if name.lower().endswith(DATA) and os.path.isfile(partner(name, META)):
        return Path(partner(name, META))
    if os.path.exists(name) and not os.path.isdir(name):
        return Path(name)
    # Tab completion stops at "name.sigmf-".
    stem = re.sub(r"\.(sigmf-?)?$", "", name)
    for suffix in (COLLECTION, META, *ARCHIVES, DATA):
        if os.path.isfile(stem + suffix):
            return Path(stem + suffix)
    path = Path(name)
    if not os.path.isdir(name):
        return path  # opening it gives the reason
    inside = list(path.glob("[!.]*" + COLLECTION)) or list(path.glob("[!.]*" + META))
    if len(inside) != 1:
        raise ValueError(f"{escaped(name)}: it is a folder (name one recording in it)")
    return inside[0]


def _open_path(
    path: Path, datatype: Datatype | None, channels: int | None, stack: ExitStack
) -> Recording:
    folder = Folder(path.parent)
    if path.name.lower().endswith((META, COLLECTION)):
        return open_sigmf(folder, path.name)
    file = stack.enter_context(open_input(path))
    pipe = Pipe(file.fileno(), folder.label(path.name), [path])
    if not path.is_file() or pipe.peek(len(MAGIC)) == MAGIC:
        return _open_pipe(pipe, datatype, channels)
    if path.name.lower().endswith(ARCHIVES) or re.match(_TAR, pipe.peek(_HEAD_BYTES)):
        return open_archive(path)
    if meta := find_metadata(path):
        return open_sigmf(folder, meta.name)
    track = Track(folder, path.name, _describe_headerless(pipe, datatype, channels))
    return StoredRecording(pipe.name, [track], [])


def _open_pipe(pipe: Pipe, datatype: Datatype | None, channels: int | None) -> Recording:
    if pipe.peek(len(MAGIC)) == MAGIC:
        return Stream(pipe)
    return HeaderlessPipe(pipe, _describe_headerless(pipe, datatype, channels))


def _describe_headerless(
    pipe: Pipe, datatype: Datatype | None, channels: int | None
) -> Metadata:
    head = pipe.peek(_HEAD_BYTES)
    if not head:
        raise ValueError(f"{pipe.name}: it is empty")
    for signature, kind in _NOT_SAMPLES:
        if re.match(signature, head, re.DOTALL):
            raise ValueError(f"{pipe.name}: it is {kind}")
    datatype = datatype or guess_datatype(pipe.name)
    if datatype is None:
        cause = "it has no metadata"
        if pipe.name.lower().endswith(DATA):
            cause = f"{partner(pipe.name, META)} is missing"
        raise ValueError(f"{pipe.name}: {cause}, so give --format: {USUAL_FORMATS}")
    return Metadata(datatype, channels or 1)
