# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads and writes recordings of samples: SigMF, other programs' files and pipes."""

from .reader import open_recording
from .recording import Chunk, Recording
from .writer import Writer, check_recording_output, create_recording, output_files

__all__ = [
    "Chunk",
    "Recording",
    "Writer",
    "check_recording_output",
    "create_recording",
    "open_recording",
    "output_files",
]
