# SPDX-License-Identifier: GPL-3.0-or-later
"""Turn the comments of the public headers into a header of Python docstrings.

The comment on class C becomes doc::C, and that on its member f becomes doc::C_f.
Usage: docstrings.py OUTPUT HEADER...
"""

import re
import sys
from pathlib import Path
from typing import Iterator

COMMENTED = re.compile(
    r"^(?P<indent> *)(?P<comment>/\*!.*?\*/\n|(?: *//![^\n]*\n)+)(?P<code>[^;{]*)",
    re.MULTILINE | re.DOTALL,
)
TYPE = re.compile(r"^(?:class|struct) (?:GPSK_API )?(\w+)(?=[ \n])", re.MULTILINE)
FUNCTION = re.compile(r"(\w+)\(")


def text_of(comment: str) -> str:
    markers = r"^ *(/\*!|\*/|\* ?(\\brief )?|//! ?)"
    return re.sub(markers, "", comment, flags=re.MULTILINE).strip()


def docstrings(header: str) -> Iterator[tuple[str, str]]:
    for match in COMMENTED.finditer(header):
        declared = TYPE.match(match["code"]) or FUNCTION.search(match["code"])
        if not declared:
            continue
        name = declared[1]
        if match["indent"]:
            name = f"{TYPE.findall(header, 0, match.start())[-1]}_{name}"
        yield name, text_of(match["comment"])


def main(output: str, *headers: str) -> None:
    found = {
        name: text
        for header in headers
        for name, text in docstrings(Path(header).read_text(encoding="utf-8"))
    }
    lines = [f'constexpr auto {name} = R"doc({doc})doc";' for name, doc in found.items()]
    body = "\n".join(["#pragma once", "namespace gr::gpsk::doc {", *lines, "}\n"])
    Path(output).write_text(body, encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
