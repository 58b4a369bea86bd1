# SPDX-License-Identifier: GPL-3.0-or-later
"""Works out what kind of recording a name stands for. Content decides, not the name."""

import os
import re
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from . import _file_meta, _mat, _wav, _zip
from ._containers import HEAD_BYTES, find_describer
from ._names import gqrx_tuning
from ._source import Source
from .datatypes import CF32, USUAL_FORMATS, Datatype, find_datatype, guess_datatype
from .document import escaped, shown
from .metadata import COLLECTION, DATA, META, Metadata, check_channels
from .recording import Recording
from .sigmf import find_metadata, open_archive, open_packed, open_sigmf, partner
from .stores import Folder, open_input
from .streams import MAGIC, HeaderlessPipe, Stream
from .tracks import StoredRecording, Track, side_by_side

ARCHIVES = (".sigmf", ".tar", ".tgz", ".tbz2", ".txz", ".sigmf.zip") + tuple(
    tar + compression
    for tar in (".sigmf", ".tar")
    for compression in (".gz", ".bz2", ".xz")
)
_TAR = rb".{257}ustar(\x0000|  \x00)"
# Files that would decode as noise if they were taken for bare samples. Each signature
# is long enough that samples are unlikely to begin with it.
_NOT_SAMPLES = (
    (rb"RIFX.{4}WAVE|riff\x2e\x91\xcf\x11|fLaC\x00|OggS\x00", "audio (save it as WAV)"),
    (rb"\x89HDF\r\n|# Created by Octave", "not in MATLAB's format (save it with -v7)"),
    (rb"\x1f\x8b\x08[\x00\x08].{4}[\x00\x02\x04]", "compressed (pipe it through zcat)"),
    (rb"\xfd7zXZ\x00", "compressed (pipe it through xzcat)"),
    (rb"BZh[1-9]1AY&SY", "compressed (pipe it through bzcat)"),
    (rb"\x28\xb5\x2f\xfd", "compressed (pipe it through zstdcat)"),
    (rb"gpsk-stream-v", "a stream that this version cannot read (update gr-gpsk)"),
    (
        rb'(\xef\xbb\xbf)?\s*\{\s*"(global|captures|annotations|collection)"',
        f"SigMF metadata (name a file that ends in {META} or {COLLECTION})",
    ),
    (rb"(?=.*\d.*\n)[\t\r\n -~]{512}", "text (save the samples as .npy or .mat)"),
)
_CONTAINER_EXTENSIONS = (".wav", ".npy", ".mat", ".sdriq")


def open_recording(
    name: str | Sequence[str], format: str | None = None, channels: int | None = None
) -> Recording:
    """Open a recording by any of its file names, or standard input by "-".

    Several names are files that were recorded side by side, one for each antenna.
    format and channels describe headerless samples. They must agree with SigMF metadata,
    and another container overrules format with a note. A recording that cannot be
    interpreted raises ValueError.
    """
    names = [name] if isinstance(name, str) else list(name)
    only_wav = format is not None and format.lower() == _wav.FORMAT
    datatype = None if format is None else find_datatype(format)
    if format is not None and datatype is None and not only_wav:
        raise ValueError(
            f"--format {shown(format)} is unknown: use {USUAL_FORMATS}, or any SigMF "
            "datatype"
        )
    if channels is not None:
        check_channels(channels, "--channels")
    check_channels(len(names), "the number of files")
    if len(names) > 1 and "-" in names:
        raise ValueError("standard input cannot be one of several files (save it first)")
    if twice := [one for one in names if names.count(one) > 1]:
        raise ValueError(f"{escaped(twice[0])} is named twice (name each file once)")
    with ExitStack() as stack:
        each = channels if len(names) == 1 else None
        parts = [_Opener(datatype, each, stack).open(one, only_wav) for one in names]
        recording = parts[0] if len(parts) == 1 else side_by_side(parts)
        _check_agreement(recording, "--channels", channels, recording.channels)
        recording.resources.push(stack.pop_all())
    return recording


def _check_agreement(recording: Recording, flag: str, given: object, own: object) -> None:
    if given is not None and given != own:
        raise ValueError(
            f"{recording.name}: its metadata says {own}, but {flag} says {given} "
            f"(leave {flag} out)"
        )


def _locate(name: str) -> Path:
    """The file that stands for a recording, given one of its files, stem or folder."""
    if not name:
        raise ValueError('the name of the recording is empty (name a file, or "-")')
    if name.lower().endswith(DATA) and os.path.isfile(partner(name, META)):
        return Path(partner(name, META))
    if os.path.isfile(samples := name.removesuffix(_file_meta.DETACHED)):
        return Path(samples)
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


def _starts(source: Source, signature: bytes) -> bool:
    return re.match(signature, source.read(0, HEAD_BYTES), re.DOTALL) is not None


class _Opener:
    """Opens one name. What it leaves open goes on the stack."""

    def __init__(self, datatype: Datatype | None, channels: int | None, stack: ExitStack):
        self._datatype, self._channels, self._stack = datatype, channels, stack
        self._is_container = self._is_wav = False

    def open(self, name: str, only_wav: bool) -> Recording:
        recording = self._open_name(name)
        if only_wav and not self._is_wav:
            raise ValueError(f"{recording.name}: it is not WAV (leave --format out)")
        if not self._is_container:
            _check_agreement(recording, "--format", self._datatype, recording.datatype)
        elif self._datatype not in (None, recording.datatype):
            recording.notes.append(
                f"{recording.name}: it says what its samples are, so --format is not used"
            )
        return recording

    def _open_mat(self, source: Source, variable: str | None) -> Recording:
        self._is_container = True
        return _stored(source, [_mat.open_track(source, variable)])

    def _open_name(self, name: str) -> Recording:
        if name == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise ValueError(
                    "standard input has no samples (pipe some in, or name a file)"
                )
            return self._open_source(Source(sys.stdin.fileno(), "standard input", None))
        file, _, variable = name.rpartition(":")
        if not os.path.lexists(name) and os.path.isfile(file):
            if _starts(source := self._source(Path(file)), _mat.SIGNATURE):
                return self._open_mat(source, variable)
        path = _locate(name)
        if path.name.lower().endswith((META, COLLECTION)):
            return open_sigmf(Folder(path.parent), path.name)
        return self._open_source(self._source(path))

    def _source(self, path: Path) -> Source:
        file = self._stack.enter_context(open_input(path))
        return Source(file.fileno(), escaped(str(path)), path)

    def _open_source(self, source: Source) -> Recording:
        if source.read(0, len(MAGIC)) == MAGIC:
            return Stream(source.pipe)
        if _starts(source, _zip.SIGNATURE):
            archive = _zip.Zip(source.file("a zip archive")[0])
            self._stack.callback(archive.close)
            return open_packed(archive)
        if _starts(source, _mat.SIGNATURE):
            return self._open_mat(source, None)
        path = source.path
        is_named_tar = path is not None and path.name.lower().endswith(ARCHIVES)
        if is_named_tar or _starts(source, _TAR):
            return open_archive(source.file("a tar archive")[0])
        if path is None:
            [metadata] = self._describe(source)
            return (_wav.Piped if self._is_wav else HeaderlessPipe)(source.pipe, metadata)
        folder = Folder(path.parent)
        if meta := find_metadata(path):
            return open_sigmf(folder, meta.name)
        parts = self._describe(source)
        return _stored(source, [Track(folder, path.name, part) for part in parts])

    def _describe(self, source: Source) -> list[Metadata]:
        head = source.read(0, HEAD_BYTES)
        if not head:
            raise source.wrong("it is empty")
        if describe := find_describer(head):
            self._is_container, self._is_wav = True, describe is _wav.describe
            return describe(source)
        if source.path and os.path.isfile(name := f"{source.path}{_file_meta.DETACHED}"):
            if _starts(headers := self._source(Path(name)), _file_meta.SIGNATURE):
                self._is_container, headers.notes = True, source.notes
                source.pipe.files.append(Path(name))
                return _file_meta.describe_detached(headers)
        for signature, kind in _NOT_SAMPLES:
            if _starts(source, signature):
                raise source.wrong(f"it is {kind}")
        return [self._describe_headerless(source)]

    def _describe_headerless(self, source: Source) -> Metadata:
        name, tuning = source.name, gqrx_tuning(source.name)
        datatype = self._datatype or guess_datatype(name) or (CF32 if tuning else None)
        if datatype is None:
            cause = "it has no metadata"
            if name.lower().endswith(DATA):
                cause = f"{partner(name, META)} is missing"
            elif name.lower().endswith(_CONTAINER_EXTENSIONS):
                cause = f"its {Path(name).suffix} header is missing, damaged or too old"
            raise source.wrong(f"{cause}, so give --format: {USUAL_FORMATS}")
        rate, frequency = tuning or (None, None)
        return Metadata(datatype, self._channels or 1, rate, frequency)


def _stored(source: Source, tracks: Sequence[Track]) -> Recording:
    recording = StoredRecording(source.name, tracks, source.pipe.files)
    recording.notes += source.notes
    return recording
