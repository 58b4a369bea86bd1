# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the files that make up a SigMF recording, collection or archive."""

import posixpath
from dataclasses import replace
from pathlib import Path

from ._containers import HEAD_BYTES, find_describer
from ._source import Source
from .archive import Archive
from .document import escaped, shown
from .metadata import (
    COLLECTION,
    DATA,
    META,
    Metadata,
    read_metadata,
    read_settings,
    read_stream_names,
)
from .recording import Recording
from .stores import Folder, Packed, Store, load_document
from .tracks import StoredRecording, Track


def open_sigmf(store: Store, name: str) -> Recording:
    """Open the recording that a metadata file or a collection describes."""
    return _open_listed(store, name)


def _open_listed(store: Store, name: str) -> StoredRecording:
    names, settings = [name], {}
    if name.lower().endswith(COLLECTION):
        collection = load_document(store, name).section("collection")
        names = [_find_stream(store, name, s) for s in read_stream_names(collection)]
        settings = read_settings(collection)
    tracks = [_open_track(store, meta) for meta in names]
    files = [store.path(file) for file in (name, *names)]
    recording = StoredRecording(store.label(name), tracks, files)
    recording.settings.update(settings)
    return recording


def open_archive(path: Path) -> Recording:
    """Open the one collection, or else the one recording, in a tar."""
    return open_packed(Archive(path))


def open_packed(archive: Packed) -> Recording:
    """The same in any kind of archive."""
    path = archive.path("")
    names = archive.names(COLLECTION) or archive.names(META)
    if len(names) == 1:
        recording = _open_listed(archive, names[0])
        used = {track.name for track in recording._tracks}
        if others := [name for name in archive.names(DATA) if name not in used]:
            recording.notes.append(
                f"{escaped(str(path))}: {len(others)} data file(s) in it, such as "
                f"{shown(others[0])}, are no part of the recording and are not read"
            )
        recording.notes += archive.notes
        return recording
    if not names:
        raise ValueError(
            f"{escaped(str(path))}: the archive has no {META} file (unpack it first)"
        )
    raise ValueError(
        f"{escaped(str(path))}: it holds {len(names)} recordings, such as "
        f"{shown(names[0])} and {shown(names[1])} (unpack it and name one)"
    )


def find_metadata(path: Path) -> Path | None:
    """The metadata file beside a data file that has it as its core:dataset."""
    folder = Folder(path.parent)
    found = []
    for meta in sorted(path.parent.glob("*" + META)):
        is_namesake = meta.name in (path.name + META, path.stem + META)
        try:
            if not folder.has(meta.name):
                continue
            dataset = load_document(folder, meta.name).section("global")
            named = dataset.text("core:dataset")
        except ValueError:
            if is_namesake and not folder.has(sigmf_stem(meta.name) + DATA):
                raise
            continue  # another recording's trouble
        if named and _basename(named) == path.name:
            if is_namesake:
                return meta
            found.append(meta)
    if len(found) > 1:
        raise ValueError(
            escaped(f"{path}: both {found[0]} and {found[1]} describe it (name one)")
        )
    return found[0] if found else None


def sigmf_stem(name: str) -> str:
    """A file's name without .sigmf-meta or .sigmf-data."""
    return name[: -len(META)] if name.lower().endswith((META, DATA)) else name


def partner(name: str, suffix: str) -> str:
    """The other file of a pair, whose extension has the same letter case."""
    stem = sigmf_stem(name)
    return stem + (suffix.upper() if name.removeprefix(stem).isupper() else suffix)


def _open_track(store: Store, meta: str) -> Track:
    metadata = read_metadata(load_document(store, meta))
    data = partner(meta, DATA)
    if metadata.dataset is not None:
        named = _beside(store, meta, metadata.dataset, "core:dataset")
        if store.has(named) and store.leaves(named):
            raise ValueError(
                f"{store.label(meta)}: core:dataset {shown(metadata.dataset)} is a link "
                "that leaves its folder (put the file itself there)"
            )
        # Archivers rename the data file and leave core:dataset as it was.
        if store.has(named) or not store.has(data):
            data = named
    if not store.has(data):
        raise ValueError(
            f"{store.label(meta)}: its data file {shown(posixpath.basename(data))} is "
            "missing (keep the two in one folder)"
        )
    notes: list[str] = []
    if metadata.dataset and not any(c.header_bytes for c in metadata.captures):
        metadata = _unwrapped(store, data, metadata, notes)
    track = Track(store, data, metadata)
    track.notes += notes
    return track


def _unwrapped(store: Store, name: str, metadata: Metadata, notes: list[str]) -> Metadata:
    """A dataset that is a container has its own layout, though SigMF leaves it out."""
    with store.open(name) as file:
        describe = find_describer(file.read(HEAD_BYTES))
        if describe is None:
            return metadata
        parts = []
        if isinstance(store, Folder):
            source = Source(file.fileno(), store.label(name), store.path(name))
            parts = describe(source)
            notes += source.notes
    if len(parts) != 1:
        raise ValueError(f"{store.label(name)}: it is not bare samples (name it alone)")
    return replace(
        parts[0],
        sample_rate=metadata.sample_rate or parts[0].sample_rate,
        frequency=metadata.frequency or parts[0].frequency,
        settings=metadata.settings,
    )


def _find_stream(store: Store, collection: str, stream: str) -> str:
    stem = sigmf_stem(_beside(store, collection, stream, "the stream"))
    base = _basename(stem) + META
    # SigMF's own archives give each recording a folder of its name.
    for name in (stem + META, f"{stem}/{base}"):
        if store.has(name):
            return name
    if isinstance(store, Packed):
        names = [name for name in store.names(META) if _basename(name) == base]
        if len(names) == 1:
            return names[0]
    raise ValueError(
        f"{store.label(collection)}: its stream {shown(base)} is missing "
        "(keep them in one folder)"
    )


def _beside(store: Store, origin: str, name: str, role: str) -> str:
    """The file that origin calls name, which may not lead out of origin's folder."""
    relative = posixpath.normpath(name.replace("\\", "/"))
    if relative.split("/")[0] in ("", ".."):
        raise ValueError(
            f"{store.label(origin)}: {role} {shown(name)} is outside its folder "
            "(put the file there and give only its name)"
        )
    return posixpath.join(posixpath.dirname(origin), relative)


def _basename(name: str) -> str:
    return posixpath.basename(name.replace("\\", "/"))
