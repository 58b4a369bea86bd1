# SPDX-License-Identifier: GPL-3.0-or-later
"""Run clang-tidy on the project's C++, a folder at a time.

Nearly all of its time goes to library headers, so the files of a folder are checked as
one translation unit. Files whose private names clash are split into smaller units.
Usage: tidy.py BUILD [FOLDER...]
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
Flags = tuple[str, ...]


def units(build: Path) -> dict[tuple[Path, Flags], list[Path]]:
    """The project's sources, grouped by folder and by preprocessor flags."""
    groups = defaultdict(list)
    for entry in json.loads((build / "compile_commands.json").read_text()):
        for source in sources_in(Path(entry["file"]).resolve()):
            if not source.is_relative_to(build):
                groups[source.parent, flags_of(entry["command"])].append(source)
    return groups


def sources_in(unit: Path) -> list[Path]:
    """The file itself, or those that one of CMake's unity files includes."""
    if unit.parent.name != "Unity":
        return [unit]
    names = re.findall(r'#include "(.*)"', unit.read_text())
    return [Path(name).resolve() for name in names]


def flags_of(command: str) -> Flags:
    words = shlex.split(command)
    return tuple(
        word
        for before, word in zip(words, words[1:])
        if word.startswith(("-D", "-I", "-isystem", "-std=")) or before == "-isystem"
    )


def tidy(sources: list[Path], flags: Flags) -> str:
    """clang-tidy's findings, or nothing if the sources are clean."""
    with tempfile.NamedTemporaryFile("w", suffix=".cc") as unit:
        unit.writelines(f'#include "{source}"\n' for source in sources)
        unit.flush()
        # A kernel's source is the same for every SIMD target, so one is enough.
        compiler = [*flags, "-DHWY_COMPILE_ONLY_STATIC", "-w"]
        checker = ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}"]
        result = subprocess.run(
            [*checker, unit.name, "--", *compiler], capture_output=True, text=True
        )
    if "[clang-diagnostic-error]" in result.stdout and len(sources) > 1:
        return tidy(sources[::2], flags) + tidy(sources[1::2], flags)
    if result.returncode == 0:
        return ""
    return result.stdout or f"clang-tidy failed in {sources[0].parent}\n{result.stderr}"


def main(build: str, *folders: str) -> int:
    wanted = [Path(folder).resolve() for folder in folders]
    jobs = [
        (sorted(sources), flags)
        for (folder, flags), sources in units(Path(build).resolve()).items()
        if folder in wanted or not wanted
    ]
    if not jobs:
        sys.exit(f"tidy.py: {build} compiles nothing in {' '.join(folders) or ROOT}")
    jobs.sort(key=lambda job: len(job[0]), reverse=True)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        findings = "".join(pool.map(lambda job: tidy(*job), jobs))
    print(findings, end="")
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
