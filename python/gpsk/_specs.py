# SPDX-License-Identifier: GPL-3.0-or-later
"""Lets a spec, or the path of a layer file, serve for a code in Python's functions."""

from os import PathLike
from typing import TypeAlias

from .gpsk_python import constellation

Spec: TypeAlias = "str | PathLike[str]"
CodeOrSpec: TypeAlias = "constellation | Spec"


def as_constellation(code: CodeOrSpec) -> constellation:
    if isinstance(code, constellation):
        return code
    if isinstance(code, (str, PathLike)):
        return constellation(code)
    raise TypeError(
        f"code is of the type {type(code).__name__}: it must be a constellation, or a "
        'spec such as "v3:5"'
    )
