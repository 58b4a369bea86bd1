# SPDX-License-Identifier: GPL-3.0-or-later
"""JSON from a file that anyone may have written, and checked access to its fields."""

import json
import sys
from typing import Any

# Parsed JSON takes up to about 25 times its size in memory.
MAX_DOCUMENT_BYTES = 32 << 20
_MAX_INTEGER = 1 << 64  # SigMF's counts are uint64
_MAX_SHOWN = 60


def escaped(text: str) -> str:
    """The text with escapes for whatever a terminal would not simply print."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def shown(value: object) -> str:
    """A value from a file, short and safe enough for a message."""
    if isinstance(value, (list, dict)):
        return "a list" if isinstance(value, list) else "an object"
    text = json.dumps(value, ensure_ascii=False)
    return escaped(text if len(text) <= _MAX_SHOWN else text[:_MAX_SHOWN] + "...")


class Fields:
    """A JSON object. A field that is absent or null reads as None or as empty."""

    def __init__(self, values: object, source: str, role: str) -> None:
        if not isinstance(values, dict):
            raise ValueError(f"{source}: {role} must be an object, not {shown(values)}")
        self.values: dict[str, Any] = values
        self.source = source

    def wrong(self, key: str, wanted: str) -> ValueError:
        """The error for a field that is not what it must be."""
        if key not in self.values:
            return ValueError(f"{self.source}: {key} is missing (it must be {wanted})")
        value = shown(self.values[key])
        return ValueError(f"{self.source}: {key} must be {wanted}, not {value}")

    def section(self, key: str) -> "Fields":
        """A nested object, which must be there."""
        if key not in self.values:
            raise ValueError(f'{self.source}: not SigMF, as it has no "{key}" object')
        return Fields(self.values[key], self.source, key)

    def items(self, key: str) -> list[Any]:
        value = self.values.get(key)
        if value is not None and not isinstance(value, list):
            raise self.wrong(key, "a list")
        return value or []

    def text(self, key: str) -> str | None:
        value = self.values.get(key)
        if value is not None and not isinstance(value, str):
            raise self.wrong(key, "a string")
        return value

    def number(self, key: str) -> float | None:
        value = self.values.get(key)
        if value is None:
            return None
        if type(value) not in (int, float) or not abs(value) <= sys.float_info.max:
            raise self.wrong(key, "a finite number without quotes")
        return float(value)

    def count(self, key: str) -> int | None:
        value = self.values.get(key)
        if value is None:
            return None
        if type(value) not in (int, float) or not 0 <= value < _MAX_INTEGER or value % 1:
            raise self.wrong(key, "a whole number from 0 up, without quotes")
        return int(value)


def parse_document(data: bytes, source: str) -> Fields:
    """The object in a JSON file: UTF-8, UTF-16 or UTF-32, with or without a BOM."""
    if len(data) > MAX_DOCUMENT_BYTES:
        raise ValueError(
            f"{source}: the metadata is larger than {MAX_DOCUMENT_BYTES >> 20} MiB "
            "(remove its annotations)"
        )
    # A legacy code page spoils only free text, such as the author's name.
    encoding = json.detect_encoding(data)
    errors = "surrogateescape" if encoding.startswith("utf-8") else "replace"
    text = data.decode(encoding, errors)
    if not text.strip():
        raise ValueError(f"{source}: the metadata is empty")
    try:
        values = json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise ValueError(f"{source}: not valid JSON at {place}: {error.msg}") from error
    except RecursionError as error:
        raise ValueError(f"{source}: the metadata is nested too deeply") from error
    except ValueError as error:
        raise ValueError(f"{source}: a number has too many digits") from error
    return Fields(values, source, "the metadata")
