# SPDX-License-Identifier: GPL-3.0-or-later
"""Check that each C++ file includes the standard, fmt and Boost headers that it uses.

Which headers include which others changes with each release of a library, so a file that
leans on that builds on one system and not on the next. A source may lean only on its own
header. This reads names and does not compile; includes.txt gives each name's header.
"""

import argparse
import re
import sys
from pathlib import Path

TABLE = Path(__file__).resolve().with_suffix(".txt")
NOT_CODE = re.compile(
    r"""//[^\n]* | /\*.*?\*/ | ^\#include[^\n]*
      | R"(\w*)\(.*?\)\1" | "(?:\\.|[^"\\\n])*" | (?<![0-9a-fA-F])'(?:\\.|[^'\\\n])+'""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*(?:::\w+)*")
LIBRARIES = ("std::", "fmt::", "boost::")

Table = dict[str, list[str]]


def read_table() -> Table:
    """For each name, the headers that declare it, with the usual one first."""
    table: Table = {}
    for word in re.sub(r"#.*", "", TABLE.read_text()).split():
        if word.startswith("<"):
            header, scope = word, ""
        elif word.endswith("::"):
            scope = word
        else:
            table.setdefault(scope + word, []).append(header)
    return table


def entry_for(name: str, table: Table) -> str:
    """The name, or its nearest scope that the table has, such as std::chrono."""
    while name and name not in table:
        name = name.rpartition("::")[0]
    return name


def included(path: Path) -> set[str]:
    text = path.read_text()
    own = path.with_suffix(".h")
    if own != path and re.search(rf'#include "(.*/)?{re.escape(own.name)}"', text):
        text += own.read_text() if own.exists() else ""
    return set(re.findall(r"^#include (<.*?>)", text, re.MULTILINE))


def examine(path: Path, table: Table) -> tuple[dict[str, str], list[str]]:
    """The missing headers, each with a name that needs it, and the unknown names."""
    names = set(NAME.findall(NOT_CODE.sub(" ", path.read_text())))
    entries = {name: entry_for(name, table) for name in sorted(names)}
    present = included(path)
    missing: dict[str, str] = {}
    # Names with one header go first, as it may serve those that have a choice.
    for entry in sorted(filter(None, entries.values()), key=lambda e: len(table[e])):
        if not any(header in present or header in missing for header in table[entry]):
            missing[table[entry][0]] = entry
    unknown = [n for n, entry in entries.items() if not entry and n.startswith(LIBRARIES)]
    return missing, unknown


def with_includes(text: str, headers: list[str]) -> str:
    """The text with the headers sorted into the last <...> block of its preamble."""
    lines = text.splitlines()
    end = 0  # of the preamble, which stops at code, a condition or a macro
    for number, line in enumerate(lines):
        if line.startswith(("#include", "#pragma once")):
            end = number + 1
        elif line.startswith("//") and end == number:
            end += 1
        elif line and not line.startswith("//"):
            break
    start = end
    while start and lines[start - 1].startswith("#include <"):
        start -= 1
    block = sorted(lines[start:end] + [f"#include {header}" for header in headers])
    lines[start:end] = block if start < end else ["", *block]
    return "\n".join(lines) + "\n"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fix", action="store_true", help="add the missing lines")
    parser.add_argument("paths", nargs="+", type=Path, help="files or folders")
    args = parser.parse_args()
    files: list[Path] = []
    for path in args.paths:
        if not path.exists():
            parser.error(f"{path} does not exist")
        files += [*path.rglob("*.h"), *path.rglob("*.cc")] if path.is_dir() else [path]

    table = read_table()
    faults = []
    # Headers go first, as what is added to one serves its source too.
    for path in sorted(files, key=lambda path: (path.suffix != ".h", path)):
        missing, unknown = examine(path, table)
        faults += [f"{path}: add {name} to {TABLE}" for name in unknown]
        if not args.fix:
            faults += [f"{path}: {name} needs {h}" for h, name in missing.items()]
        elif missing:
            path.write_text(with_includes(path.read_text(), list(missing)))
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
